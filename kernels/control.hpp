// How long the next step is, and whether a step that was tried can stand.
#pragma once

#include "kernels/trajectory.hpp"

namespace twinleap::kernels {

template <class Real>
struct Plan {
  Real length;
  MaskOf<Real> last;     ///< It ends at `until`; with a transformation, it should get past it.
  Real pace;             ///< dt/ds at its start.
  Real piece = Real(1);  ///< Its share of a fixed step.
};

template <class Job, class Real>
TWINLEAP_INLINE Plan<Real> plan_step(const Trajectory<Job, Real>& x) {
  Real step = Job::adaptive ? x.next_step : x.template read<typename Job::Step>(x.now);
  const Real pace = x.template read<typename Job::Transform>(x.now);
  if constexpr (Job::limits_length) {
    const Real longest = x.template read<typename Job::MaxStep>(x.now) / pace;
    step = smaller(longest, abs(step)) * x.direction();
  }
  if constexpr (Job::transformed) {
    const Real piece = has_pieces<Job> ? x.longest_piece : Real(1);
    if constexpr (has_pieces<Job>) step = step * piece;
    const Real reach = Real(-1.25) * x.now.elapsed.beyond(x.span());
    const auto last = abs(step) * pace > abs(reach);
    return {rarely(last) ? where(last, reach / pace, step) : step, last, pace, piece};
  } else if constexpr (Job::adaptive) {
    const Real remaining = -x.now.elapsed.beyond(x.span());
    const auto last = abs(step) >= abs(remaining);
    return {where(last, remaining, step), last, pace};
  } else {
    // The last step's number comes in two parts, which float holds exactly.
    const Real high = x.template read<typename Job::LastStepHigh>(x.now);
    const auto last = x.steps.beyond(high) >= x.template read<typename Job::LastStepLow>(x.now);
    if constexpr (!has_pieces<Job>) return {step, last, pace};
    const Real rest = Real(1) - x.part, piece = smaller(x.longest_piece, rest);
    return {step * piece, last && piece == rest, pace, piece};
  }
}

/// Sets the time at the end of a trial that took `fraction` of the planned step.
template <class Job, class Real>
TWINLEAP_INLINE void set_clock(const Trajectory<Job, Real>& x, const Plan<Real>& plan, Real fraction,
                               Moment<Job, Real>& end) {
  if constexpr (Job::transformed) {
    end.elapsed = {end.point[Job::elapsed_variable], Job::Stepper::remainder(end, Job::elapsed_variable)};
  } else if constexpr (Job::adaptive) {
    end.elapsed = x.now.elapsed.plus(plan.length * fraction);
  } else {
    // From the count, so that no error builds up.
    const Real part = has_pieces<Job> ? fma(plan.piece, fraction, x.part) : fraction;
    end.elapsed.value = x.steps.plus(part).value * x.template read<typename Job::Step>(x.now);
  }
}

/// Counts a step that has ended at this fraction of its plan.
template <class Job, class Real>
TWINLEAP_INLINE void count_step(Trajectory<Job, Real>& x, const Plan<Real>& plan, Real fraction,
                                MaskOf<Real> lanes) {
  if constexpr (has_pieces<Job>) {
    assign(lanes, x.longest_piece, smaller(Real(2) * x.longest_piece, Real(1)));
    if constexpr (!Job::transformed) {
      const auto partial = lanes && !(fraction == Real(1) && plan.piece == Real(1) - x.part);
      count(partial, x.pieces, Real(1));
      assign(lanes, x.part, where(partial, fma(plan.piece, fraction, x.part), Real(0)));
      lanes = lanes && !partial;
    }
  }
  count(lanes, x.steps, Real(1));
}

/// Steps this short have met a singular point. They are a thousand times those that end a trajectory.
template <class Job, class Real>
TWINLEAP_INLINE auto is_collapsing(const Trajectory<Job, Real>& x, const Plan<Real>& plan) {
  const Real time = larger(abs(x.now.elapsed.value), Real(0x1p-20) * abs(x.span()));
  return abs(plan.length * plan.pace) < Real(0x1p-40) * time;
}

/// About x^(-1/N). A positive number's bits are a logarithm that is linear between powers of two.
template <int N, class Real>
TWINLEAP_INLINE Real rough_inverse_root(Real x) {
  constexpr int shift = leading_bits<Real>;
  const auto as_number = [](Real y) {
    return from_bits((to_bits(y) >> shift) | to_bits(Real(1 / epsilon<Real>)));
  };
  const Real origin = as_number(Real(1));
  return from_bits(to_bits(fma(as_number(x) - origin, Real(-1.0 / N), origin)) << shift);
}

/// Aims below the step that would just have met the tolerance, and lower still while that step is shrinking
/// (after Gustafsson 1994), which spares most rejections on the way into a close approach.
template <class Job, class Real>
TWINLEAP_INLINE Real growth_of_step(Trajectory<Job, Real>& x, Real length, Real ratio,
                                    MaskOf<Real> accepted) {
  Real root(rough_inverse_root<Job::order + 1>(leading(ratio)));
  if constexpr (Job::watches_stiffness && Job::has_rosenbrock)
    assign(x.stiffness.is_over(), root, Real(rough_inverse_root<Job::stiff_order + 1>(leading(ratio))));
  const Real room = where(is_nan(ratio), Real(0), smaller(root, Real(5)));
  const Real ideal = abs(length) * room;
  const Real trend = where(accepted && ideal < x.last_ideal_step, ideal / x.last_ideal_step, Real(1));
  assign(accepted, x.last_ideal_step, ideal);
  return larger(Real(0.8) * room * trend, Real(0.2));
}

/// Whether a fixed step needs a closer look. It always does when it is not finite.
template <class Job, class Real>
TWINLEAP_INLINE auto may_be_rough(const Trajectory<Job, Real>& x, const Trial<Job, Real>& trial,
                                  Real energy_jump) {
  Real square = Job::watches_energy ? energy_jump * energy_jump : Real(0);
  TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) square =
      fma(trial.error[i], trial.error[i], square);
  if constexpr (Job::tangents > 0) square = square + nan_in_point<Job, Job::state_size>(trial.end.point);
  return !(square < x.template read<typename Job::SmoothSquare>(x.now));
}

/// The part of the change in H that its dependence on time does not explain.
template <class Job, class Real>
TWINLEAP_INLINE Real energy_jump(const Trajectory<Job, Real>& x, Moment<Job, Real>& end) {
  if constexpr (Job::watches_energy) {
    end.energy = x.template read<typename Job::Energy>(end);
    end.power = x.template read<typename Job::Power>(end);
    const Real duration = end.elapsed.value - x.now.elapsed.value;
    return fma(Real(-0.5) * duration, x.now.power + end.power, end.energy - x.now.energy);
  } else {
    return Real(0);
  }
}

template <class Job, class Real>
TWINLEAP_INLINE Real roughness(const Trajectory<Job, Real>& x, const Trial<Job, Real>& trial,
                               Real energy_jump) {
  const Real unit = x.template read<typename Job::RoughnessUnit>(x.now);
  if constexpr (Job::watches_energy) {
    const Real motion = abs(x.template read<typename Job::EnergyOfMotion>(x.now));
    return abs(energy_jump) / larger(larger(abs(x.now.energy), motion), unit);
  } else {
    Real largest(0);
    TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
      largest =
          larger(abs(trial.error[i]) * quick_reciprocal(larger(abs(trial.end.point[i]), unit)), largest);
    }
    return largest;
  }
}

template <class Job, class Real>
TWINLEAP_INLINE auto step_is_too_small(const Trajectory<Job, Real>& x, const Plan<Real>& plan) {
  const Real least = larger(Real(0x1p-50) * abs(x.now.elapsed.value), Real(0x1p-100) * abs(x.span()));
  return abs(plan.length * plan.pace) < least && !plan.last;
}

}  // namespace twinleap::kernels
