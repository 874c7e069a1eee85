// One step of the method: clone, compose, couple, project.
#pragma once

#include "kernels/iterations.hpp"

namespace twinleap::kernels {

/// Tangent vectors are cloned whatever the coupling: the doubled space has exponents of its own.
template <class Job, class Real>
TWINLEAP_INLINE void clone(const Moment<Job, Real>& now, Extended<Job, Real>& x) {
  constexpr int kept = Moment<Job, Real>::kept_copies;
  TWINLEAP_UNROLL for (int c = 0; c < Job::copies; ++c) {
    TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) {
      x.z[c][i] = kept > 0 && i < Job::state_size ? now.copy[kept > 1 ? c : 0][i] : now.point[i];
    }
    TWINLEAP_UNROLL for (int i = point_size<Job>; i < carried_size<Job>; ++i) x.z[c][i] = Real(0);
  }
}

template <class Job, class Real>
TWINLEAP_INLINE void project(const Extended<Job, Real>& x, Moment<Job, Real>& end) {
  TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) end.point[i] = project(x, i);
  TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
    TWINLEAP_UNROLL for (int c = 0; c < end.kept_copies; ++c) {
      end.copy[c][i] = keeps_copies<Job> ? x.z[c][i] : end.point[i];
    }
    if constexpr (Job::compensated) {
      const Real start = x.trajectory.now.point[i];
      end.point[i] = start + end.point[i];
      const Real absorbed = end.point[i] - start;
      TWINLEAP_UNROLL for (int c = 0; c < end.kept_copies; ++c) end.copy[c][i] = end.copy[c][i] - absorbed;
    }
  }
}

/// Fills the trial's point, copies, gaps and integrals.
template <class Job, class Real>
TWINLEAP_INLINE void take_step(const Trajectory<Job, Real>& trajectory, Real h, Trial<Job, Real>& trial) {
  Extended<Job, Real> x{trajectory, trajectory.time(trajectory.now), h};
  if constexpr (Job::shared_clock) {
    x.time = first_vector(x.time);
    x.h = first_vector(x.h);
  }
  clone(trajectory.now, x);
  trial.unsettled = MaskOf<Real>{};
  trial.rounds = Real(1);
  if constexpr (Job::implicit) {
    implicit_midpoint(x, trial);
  } else if constexpr (Job::coupling == Coupling::symmetric) {
    symmetric_projection(x, trial);
  } else {
    Job::compose(x);
  }
  TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) trial.gap[i] = gap(x, i);
  if constexpr (Job::coupling == Coupling::swap) mix(x, 1, 0);
  project(x, trial.end);
  TWINLEAP_UNROLL for (int i = 0; i < Job::integrals; ++i) trial.integral[i] =
      project(x, point_size<Job> + i);
}

}  // namespace twinleap::kernels
