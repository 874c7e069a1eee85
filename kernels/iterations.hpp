// The two steps that solve an equation: the implicit midpoint rule, and the symmetric projection.
// A lane stops changing once it has settled, so its neighbours' further rounds leave its bits alone.
#pragma once

#include "kernels/operators.hpp"

namespace twinleap::kernels {

constexpr int most_rounds = 100;

/// Follows a fixed-point iteration until its corrections are rounding.
template <class Real>
struct Settling {
  MaskOf<Real> active = every_lane<Real>(), failed{};
  Real last_largest = infinity<Real>();

  struct Round {
    MaskOf<Real> small = every_lane<Real>();
    Real largest = Real(0);

    TWINLEAP_INLINE void see(Real correction, Real start, Real change) {
      small = small && abs(correction) <= Real(4 * epsilon<Real>) * (abs(start) + abs(change));
      largest = worst(largest, abs(correction) / larger(abs(start), Real(1)));
    }
  };

  TWINLEAP_INLINE void end(const Round& round) {
    const auto stalled = round.largest < Real(256 * epsilon<Real>) && round.largest >= last_largest;
    const auto lost = !(round.largest < infinity<Real>());
    failed = failed || (active && lost);
    active = active && !(round.small || stalled || lost);
    last_largest = round.largest;
  }
};

/// Solves d = h F(z + d/2, t + h/2).
template <class Job, class Real>
TWINLEAP_INLINE void implicit_midpoint(Extended<Job, Real>& x, Trial<Job, Real>& trial) {
  constexpr int size = point_size<Job>;
  Real change[size], middle[size], rate[size];
  TWINLEAP_UNROLL for (int i = 0; i < size; ++i) change[i] = Real(0);
  Settling<Real> state, tangents;
  trial.rounds = Real(0);
  for (int round = 0; round < most_rounds && any(state.active || tangents.active); ++round) {
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) middle[i] = fma(Real(0.5), change[i], x.value(0, i));
    Job::template rates<true, true>(x.trajectory, middle, fma(Real(0.5), x.h, x.time), x.waves, rate);
    typename Settling<Real>::Round of_state, of_tangents;
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
      if (!Job::moves(i)) continue;
      const Real better = x.h * rate[i];
      (i < Job::state_size ? of_state : of_tangents).see(better - change[i], x.value(0, i), better);
      assign(i < Job::state_size ? state.active : state.active || tangents.active, change[i], better);
    }
    assign(state.active, trial.rounds, trial.rounds + Real(1));
    tangents.active = tangents.active || state.active;
    state.end(of_state);
    tangents.end(of_tangents);
  }
  trial.unsettled = state.active || state.failed || tangents.active || tangents.failed;
  TWINLEAP_UNROLL for (int i = 0; i < size; ++i) x.z[0][i] = x.z[0][i] + change[i];
}

/// Finds the mu for which copies that start at z +- mu end at z' -+ mu (Jayawardana and Ohsawa 2023).
template <class Job, class Real>
TWINLEAP_INLINE void symmetric_projection(Extended<Job, Real>& x, Trial<Job, Real>& trial) {
  constexpr int size = carried_size<Job>;
  Real start[size], mu[Job::state_size];
  TWINLEAP_UNROLL for (int i = 0; i < size; ++i) start[i] = x.z[0][i];
  TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) mu[i] = Real(0);
  Settling<Real> settling;
  trial.rounds = Real(0);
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
      corrections.see(correction[i], x.trajectory.now.point[i], project(x, i) - start[i]);
    }
    assign(settling.active, trial.rounds, trial.rounds + Real(1));
    settling.end(corrections);
    TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i)
        assign(settling.active, mu[i], mu[i] + correction[i]);
  }
  trial.unsettled = settling.active || settling.failed;
}

}  // namespace twinleap::kernels
