// A stiffly accurate Rosenbrock method, for stiff systems. docs/stiff.md defines its step.
#pragma once

#include "kernels/steppers/stage_matrix.hpp"
#include "kernels/steppers/tableau.hpp"

namespace twinleap::kernels {

/// `System` is the job with this method's tableau and derivatives; see DescribesLinearisation.
template <class Job, class System>
struct Rosenbrock : OneCopy<Job> {
  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& x, Real h, Trial<Job, Real>& trial) {
    static_assert(DescribesLinearisation<System>);
    using Stages = StageRates<System, Real>;
    constexpr int size = carried_size<Job>, last = System::stages - 1;
    const Real time = x.time(x.now), length = Real(System::gamma) * h;
    using OfState = StageMatrix<typename System::StatePattern, Real>;
    const OfState of_state(x, x.now.point, time, length, trial.damping);
    const StageMatrix<typename System::TangentPattern, Real> of_tangents(x, x.now.point, time, length);

    Stages k;
    Real point[point_size<Job>], change[size], carry[size], drift[size];
    if constexpr (System::drifts) System::drift(x, x.now.point, time, drift);
    Stages::each_place(0, size, [&](int i) {
      if (i < point_size<Job>) point[i] = x.now.point[i];
      if constexpr (System::drifts) drift[i] = h * finite_or_zero(drift[i]);
      change[i] = carry[i] = Real(0);
    });
    const auto prepare = [&](auto stage) {
      constexpr int s = decltype(stage)::value;
      Stages::each_place(0, size, [&](int i) {
        if constexpr (s < System::first_chained) change[i] = k.template sum<s>(i);
        if constexpr (s >= System::first_chained) change[i] = change[i] + k.rates[s - 1][i];
        if (i < point_size<Job>) point[i] = fma(length, change[i], x.now.point[i]);
        carry[i] = k.template sum<System::stages + s>(i);
      });
    };
    Stages::each_stage(prepare, [&](int s) {
      Real* side = k.rates[s];
      System::stage_rates(x, point, fma(Real(System::node(s)), h, time), side);
      Stages::each_place(0, size, [&](int i) {
        if constexpr (System::drifts) carry[i] = fma(Real(System::drift_weight(s)), drift[i], carry[i]);
        side[i] = side[i] + carry[i];
      });
      of_state.solve(side);
      if constexpr (size > Job::state_size) {
        // The tangent vectors and the integrals read the state, which does not read them.
        System::response(x, x.now.point, time, side, carry);
        Stages::each_place(Job::state_size, size,
                           [&](int i) { side[i] = fma(length, finite_or_zero(carry[i]), side[i]); });
        TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
          of_tangents.solve(side + Job::state_size + j * Job::tangent_size);
        }
      }
    });

    Stages::each_place(0, size, [&](int i) {
      OneCopy<Job>::land(x.now, i, length, change[i] + k.rates[last][i], trial);
      trial.error[i] = length * k.rates[last][i];
    });
    // The step would damp a mode that grows within it, and the error would not show that.
    trial.converged = !(of_state.has_small_pivot() || of_state.has_negative_determinant());
    Stages::each_place(0, Job::state_size, [&](int i) { point[i] = trial.end.point[i]; });
    trial.converged = trial.converged && !OfState(x, point, time + h, length).has_negative_determinant();
    trial.spirals = StageMatrix<typename System::PairPattern, Real>(x, point, time + h, length)
                        .has_negative_determinant();
    trial.evaluations = Real(System::evaluations);
  }
};

/// Each lane takes the step of the stepper that its member is with; see stiffness.hpp.
template <class Job, class Explicit, class System>
struct ExplicitOrRosenbrock : OneCopy<Job> {
  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& x, Real h, Trial<Job, Real>& trial) {
    static_assert(
        is_same<typename Explicit::template Memory<Real>, typename OneCopy<Job>::template Memory<Real>>);
    const MaskOf<Real> stiff = x.stiffness.is_over();
    // A lane's other step has no length, since what it gave could be slow to compute with.
    if (any(stiff)) Rosenbrock<Job, System>::step(x, where(stiff, h, Real(0)), trial);
    if (!any(!stiff)) return;
    Trial<Job, Real> plain;
    Explicit::step(x, where(stiff, Real(0), h), plain);
    const bool alone = !any(stiff);
    const auto take = [&](Real& to, const Real& from) { to = alone ? from : where(stiff, to, from); };
    TWINLEAP_UNROLL for (int i = 0; i < carried_size<Job>; ++i) {
      if (i < Job::state_size) take(trial.damping[i], Real(0));
      if (i < point_size<Job>) take(trial.end.point[i], plain.end.point[i]);
      take(trial.error[i], plain.error[i]);
    }
    TWINLEAP_UNROLL for (int i = 0; i < Job::integrals; ++i) take(trial.integral[i], plain.integral[i]);
    Moment<Job, Real>::Memory::zip(take, trial.end.memory, plain.end.memory);
    take(trial.evaluations, plain.evaluations);
    trial.converged = alone ? !stiff : !stiff || trial.converged;
    trial.spirals = alone ? stiff : stiff && trial.spirals;
  }
};

}  // namespace twinleap::kernels
