// When a member goes over to the Rosenbrock stepper, and when it goes back. docs/stiff.md has the rules.
// A look is seldom due, so it takes one trajectory at a time.
#pragma once

#include "kernels/accuracy.hpp"

namespace twinleap::kernels {

/// One lane's step. It stands for the trajectory in Job::linearised.
template <class Job>
struct StiffStep : OneLane<Job> {
  using Real = typename Job::Scalar;
  static constexpr int size = Job::state_size;

  Real end[size], change[size], allowed[size], time, length;

  /// The step's length in units of the system's shortest time, to the fourth power. With `if_slow`, it is 0
  /// unless the orbit hardly bends in the step.
  TWINLEAP_SELDOM Real reach(bool if_slow) const {
    Real vector[size], rate[size], image[size], product(1);
    // The fractions of the golden ratio's multiples have a part in any mode.
    TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) {
      vector[i] = allowed[i] * Real(float((i + 1) * 633 % 1024 - 500) * 0x1p-9F);
    }
    TWINLEAP_ROLLED for (int round = 0; round < 8; ++round) {
      Job::linearised(*this, end, time, vector, rate, image);
      Real bend(0), growth(0);
      TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) {
        const Real weight = quick_reciprocal(allowed[i]);
        bend = larger(abs(fms(length, rate[i], change[i])) * weight, bend);
        growth = larger(abs(image[i]) * weight, growth);
      }
      if ((if_slow && !(bend <= Real(Job::slow_bend))) || !(growth > Real(0))) return Real(0);
      const Real scale = quick_reciprocal(growth);
      TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) vector[i] = image[i] * scale;
      if (round >= 4) product = product * (growth * abs(length));
    }
    return product;
  }
};

/// Refuses the Rosenbrock steps that are wrong in a way that their error does not show. It comes after the
/// tangent vectors are rescaled. `ratio` is the error over the tolerance, and `fresh` lanes try a new step.
template <class Job, class Real>
TWINLEAP_INLINE void vet_rosenbrock_step(Trajectory<Job, Real>& x, Trial<Job, Real>& trial, Real& ratio,
                                         MaskOf<Real> fresh) {
  using Mask = MaskOf<Real>;
  if constexpr (Job::tangents > 0) {
    // A vector's error is judged beside its length before the step.
    Mask shrunk{};
    TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) shrunk =
        shrunk || trial.length[j] < Real(1.0 / 16);
    shrunk = ThreadGroup<Job>::in_any(shrunk);
    if constexpr (Job::watches_stiffness) shrunk = shrunk && x.stiffness.is_over();
    trial.converged = trial.converged && !shrunk;
  }
  if constexpr (Job::watches_stiffness) {
    // Only steps that resolve the oscillation let it grow, and those are the explicit stepper's.
    Stiffness<Real>& state = x.stiffness;
    const Mask back = fresh && trial.spirals && trial.converged && ratio <= Real(1);
    assign(back, state.signs, Real(0));
    assign(back, state.pause, larger(state.longer_pause(), Real(256)));
    assign(back, state.next_look, x.steps.value + state.pause);
  }
  trial.converged = trial.converged && !trial.spirals;
  assign(!trial.converged, ratio, not_a_number<Real>());
}

/// After a step that these lanes have completed, and before it is counted.
template <class Job, class Real>
TWINLEAP_INLINE void look_for_stiffness(Trajectory<Job, Real>& x, const Plan<Real>& plan,
                                        Trial<Job, Real>& trial, MaskOf<Real> lanes) {
  using Mask = MaskOf<Real>;
  Stiffness<Real>& state = x.stiffness;
  const Mask over = Job::has_rosenbrock ? state.is_over() : Mask{};
  const Mask is_new = Job::has_rosenbrock ? !state.has_gone_over() : every_lane<Real>();
  const Real duration = abs(plan.length * plan.pace), rest = abs(trial.end.elapsed.beyond(x.span()));
  Mask worth_it = rest > duration * where(is_new, Real(2048), Real(64));
  if constexpr (Job::limits_length)
    worth_it = worth_it && duration + duration < x.template read<typename Job::MaxStep>(x.now);

  Real reach(0);
  if (const Mask examined = lanes && (over || worth_it); any(examined)) {
    const Accuracy<Job, Real> accuracy(x, trial);
    Real end[Job::state_size], change[Job::state_size], allowed[Job::state_size];
    TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
      end[i] = trial.end.point[i];
      change[i] = end[i] - x.now.point[i];
      allowed[i] = accuracy.allowed(i);
    }
    const Real time = x.time(trial.end), length = plan.length;
    const Real chosen = where(examined, where(over, Real(2), Real(1)), Real(0));
    TWINLEAP_ROLLED for (int l = 0; l < Traits<Real>::lanes; ++l) {
      if (lane(chosen, l) == 0) continue;
      StiffStep<Job> step;
      step.take_lane(x, l);
      TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
        step.end[i] = lane(end[i], l);
        step.change[i] = lane(change[i], l);
        step.allowed[i] = lane(allowed[i], l);
      }
      step.time = lane(time, l);
      step.length = lane(length, l);
      set_lane(reach, l, step.reach(lane(chosen, l) == 1));
    }
  }

  const Mask stiff = reach > where(over, Real(4 * 4 * 4 * 4), Real(1));
  assign(lanes, state.signs, where(stiff, smaller(state.signs + Real(1), Real(state.enough)), Real(0)));
  if constexpr (Job::has_rosenbrock) {
    assign(lanes && over, state.pause, where(stiff, Real(16), state.longer_pause()));
  }
  const Real routine = where(is_new, larger(Real(0.125) * x.steps.value, Real(256)), state.pause);
  const Real wait = where(stiff, where(is_new || state.is_over(), Real(32), Real(8)), routine);
  assign(lanes, state.next_look, x.steps.value + wait);
}

/// The first kernel of a job has no Rosenbrock stepper, and asks the host for the second when a lane needs
/// it.
template <class Job, class Real>
TWINLEAP_INLINE bool needs_second_kernel(const Trajectory<Job, Real>& x) {
  if constexpr (Job::watches_stiffness && !Job::has_rosenbrock) return any(x.stiffness.has_gone_over());
  return false;
}

}  // namespace twinleap::kernels
