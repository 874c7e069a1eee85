// What the steppers outside the extended phase space share: how a step's change is added to the point.
#pragma once

#include "kernels/steppers/stepper.hpp"

namespace twinleap::kernels {

template <class Job>
struct OneCopy {
  /// With compensated sums, the state's offsets from the point.
  template <class Real>
  using Memory = StateRows<Job, Real, Job::compensated ? 1 : 0>;

  template <class Real>
  static TWINLEAP_INLINE void restart(Moment<Job, Real>& at, int i, Real remainder) {
    if constexpr (Job::compensated) at.memory.row[0][i] = remainder;
  }
  template <class Real>
  static TWINLEAP_INLINE Real remainder(const Moment<Job, Real>& at, int i) {
    return Job::compensated ? at.memory.row[0][i] : Real(0);
  }

  /// Place i ends at its start plus `length` times `rate`. An integral starts from 0.
  template <class Real>
  static TWINLEAP_INLINE void land(const Moment<Job, Real>& start, int i, Real length, Real rate,
                                   Trial<Job, Real>& trial) {
    if (Job::integrals > 0 && i >= point_size<Job>) {
      trial.integral[i - point_size<Job>] = length * rate;
    } else if (Job::compensated && i < Job::state_size) {
      const Real offset = fma(length, rate, remainder(start, i));
      trial.end.point[i] = start.point[i] + offset;
      restart(trial.end, i, offset - (trial.end.point[i] - start.point[i]));
    } else {
      trial.end.point[i] = fma(length, rate, start.point[i]);
    }
  }
};

}  // namespace twinleap::kernels
