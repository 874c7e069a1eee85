// The implicit midpoint rule, which solves d = h F(z + d/2, t + h/2). It has no estimate of its error.
#pragma once

#include "kernels/steppers/iteration.hpp"
#include "kernels/steppers/one_copy.hpp"
#include "kernels/steppers/sinusoids.hpp"

namespace twinleap::kernels {

template <class Job>
struct ImplicitMidpoint : OneCopy<Job> {
  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& x, Real h, Trial<Job, Real>& trial) {
    Real change[size];
    solve(x, h, change, trial);
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
      OneCopy<Job>::land(x.now, i, Real(1), change[i], trial);
      trial.error[i] = fma(trial.end.point[i], Real(0), Real(0));
    }
  }

 private:
  static constexpr int size = point_size<Job>;

  template <class Real>
  static TWINLEAP_INLINE void solve(const Trajectory<Job, Real>& x, Real h, Real* change,
                                    Trial<Job, Real>& trial) {
    Real start[size], middle[size], rate[size], time = fma(Real(0.5), h, x.time(x.now)), rounds(0);
    if constexpr (Job::shared_clock) time = first_vector(time);
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
      const bool offset = Job::compensated && i < Job::state_size;
      start[i] = offset ? x.now.point[i] + OneCopy<Job>::remainder(x.now, i) : x.now.point[i];
      change[i] = Real(0);
    }
    const Sinusoids<Job, Real> no_sinusoids{};
    const Real unit = x.template read<typename Job::Unit>(x.now);
    Settling<Real> state, tangents;
    for (int round = 0; round < most_rounds && any(state.active || tangents.active); ++round) {
      TWINLEAP_UNROLL for (int i = 0; i < size; ++i) middle[i] = fma(Real(0.5), change[i], start[i]);
      Job::template rates<true, true>(x, middle, time, no_sinusoids, rate);
      typename Settling<Real>::Round of_state, of_tangents;
      TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
        if (!Job::moves(i)) continue;
        const Real better = h * rate[i];
        (i < Job::state_size ? of_state : of_tangents)
            .see(better - change[i], start[i], better, i < Job::state_size ? unit : Real(1));
        assign(i < Job::state_size ? state.active : state.active || tangents.active, change[i], better);
      }
      assign(state.active, rounds, rounds + Real(1));
      tangents.active = tangents.active || state.active;
      state.end(of_state);
      tangents.end(of_tangents);
    }
    trial.converged =
        !ThreadGroup<Job>::in_any(state.active || state.failed || tangents.active || tangents.failed);
    trial.evaluations = rounds * Real(Job::evaluations);
  }
};

}  // namespace twinleap::kernels
