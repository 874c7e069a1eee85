// A step in the extended phase space: clone, compose, couple, project. Its error is the copies' distance.
#pragma once

#include "kernels/steppers/iteration.hpp"
#include "kernels/steppers/operators.hpp"
#include "kernels/steppers/stepper.hpp"

namespace twinleap::kernels {

template <class Job>
struct ExtendedSpace {
  static_assert(DescribesExtendedSpace<Job>);

  static constexpr bool stay_apart =
      Job::copies > 1 && !(Job::coupling == Coupling::project || Job::coupling == Coupling::symmetric);
  static constexpr int kept_copies = stay_apart ? Job::copies : Job::compensated ? 1 : 0;

  /// The copies, when they stay apart. With compensated sums, offsets from the point.
  template <class Real>
  using Memory = StateRows<Job, Real, kept_copies>;

  template <class Real>
  static TWINLEAP_INLINE void restart(Moment<Job, Real>& at, int i, Real remainder) {
    TWINLEAP_UNROLL for (int c = 0; c < kept_copies; ++c) {
      at.memory.row[c][i] = Job::compensated ? remainder : at.point[i];
    }
  }
  template <class Real>
  static TWINLEAP_INLINE Real remainder(const Moment<Job, Real>& at, int i) {
    return Job::compensated && !stay_apart ? at.memory.row[0][i] : Real(0);
  }

  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& trajectory, Real h, Trial<Job, Real>& trial) {
    Extended<Job, Real> x{trajectory, trajectory.time(trajectory.now), h};
    if constexpr (Job::shared_clock) {
      x.time = first_vector(x.time);
      x.h = first_vector(x.h);
    }
    clone(trajectory.now, x);
    if constexpr (Job::coupling == Coupling::symmetric) {
      compose_symmetrically(x, trial);
    } else {
      Job::compose(x);
      trial.converged = every_lane<Real>();
      trial.evaluations = Real(Job::evaluations);
    }
    TWINLEAP_UNROLL for (int i = 0; i < carried_size<Job>; ++i) trial.error[i] = gap(x, i);
    if constexpr (Job::coupling == Coupling::swap) mix(x, 1, 0);
    project_all(x, trial.end);
    TWINLEAP_UNROLL for (int i = 0; i < Job::integrals; ++i) {
      trial.integral[i] = project(x, point_size<Job> + i);
    }
  }

 private:
  /// Tangent vectors are cloned whatever the coupling: the doubled space has exponents of its own.
  template <class Real>
  static TWINLEAP_INLINE void clone(const Moment<Job, Real>& now, Extended<Job, Real>& x) {
    TWINLEAP_UNROLL for (int c = 0; c < Job::copies; ++c) {
      TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) {
        const bool kept = kept_copies > 0 && i < Job::state_size;
        x.z[c][i] = kept ? now.memory.row[kept_copies > 1 ? c : 0][i] : now.point[i];
      }
      TWINLEAP_UNROLL for (int i = point_size<Job>; i < carried_size<Job>; ++i) x.z[c][i] = Real(0);
    }
  }

  template <class Real>
  static TWINLEAP_INLINE void project_all(const Extended<Job, Real>& x, Moment<Job, Real>& end) {
    auto& kept = end.memory.row;
    TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) end.point[i] = project(x, i);
    TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
      TWINLEAP_UNROLL for (int c = 0; c < kept_copies; ++c) kept[c][i] =
          stay_apart ? x.z[c][i] : end.point[i];
      if constexpr (Job::compensated) {
        const Real start = x.trajectory.now.point[i];
        end.point[i] = start + end.point[i];
        const Real absorbed = end.point[i] - start;
        TWINLEAP_UNROLL for (int c = 0; c < kept_copies; ++c) kept[c][i] = kept[c][i] - absorbed;
      }
    }
  }

  /// Finds the mu for which copies that start at z +- mu end at z' -+ mu (Jayawardana and Ohsawa 2023).
  template <class Real>
  static TWINLEAP_INLINE void compose_symmetrically(Extended<Job, Real>& x, Trial<Job, Real>& trial) {
    constexpr int size = carried_size<Job>;
    Real start[size], mu[Job::state_size], rounds(0);
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) start[i] = x.z[0][i];
    TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) mu[i] = Real(0);
    Settling<Real> settling;
    const Real unit = x.trajectory.template read<typename Job::Unit>(x.trajectory.now);
    for (int round = 0; round < most_rounds && any(settling.active); ++round) {
      TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
        x.z[0][i] = i < Job::state_size ? start[i] + mu[i] : start[i];
        x.z[1][i] = i < Job::state_size ? start[i] - mu[i] : start[i];
      }
      Job::compose(x);
      Real correction[Job::state_size];
      typename Settling<Real>::Round corrections;
      TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
        correction[i] = Real(0.25) * fma(Real(-2), mu[i], gap(x, i));
        corrections.see(correction[i], x.trajectory.now.point[i], project(x, i) - start[i], unit);
      }
      assign(settling.active, rounds, rounds + Real(1));
      settling.end(corrections);
      TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
        assign(settling.active, mu[i], mu[i] + correction[i]);
      }
    }
    trial.converged = !(settling.active || settling.failed);
    trial.evaluations = rounds * Real(Job::evaluations);
  }
};

}  // namespace twinleap::kernels
