// By tolerance, how much a step may err in each variable. docs/stepping.md defines it, under Scales.
#pragma once

#include "kernels/control.hpp"
#include "kernels/rounding.hpp"

namespace twinleap::kernels {

/// The variable at Place cannot leave 0 while all of Members are there. Its floor sinks with them.
/// Growth is the rate of its logarithm near 0.
template <int Place, bool Regrows, class Growth, int... Members>
struct Population {
  static constexpr int place = Place;

  template <class X, class Real>
  static TWINLEAP_INLINE Real level(const X& x, const Real* point) {
    Real highest(0);
    ((highest = larger(abs(point[Members]) * quick_reciprocal(x.peak[Members]), highest)), ...);
    return smaller(highest, Real(1));
  }

  /// Follows the logarithm over a step that ends below the range of numbers. Returns the lanes in which the
  /// true variable has come back from there.
  template <class X, class Instant, class Mask>
  static TWINLEAP_INLINE Mask is_lost(X& x, const Instant& end, Mask lanes) {
    using Real = typename X::Real;
    if constexpr (!Regrows) return Mask{};
    const Real brink(1e4 * tiny<Real>);
    const Mask sunk =
        lanes && x.peak[Place] > brink && (abs(end.point[Place]) < brink || x.depth[Place] > Real(0));
    if (!rarely(sunk)) return sunk;
    const Real duration = end.elapsed.value - x.now.elapsed.value;
    assign(sunk, x.depth[Place], fnma(duration, Growth::value(x, end), x.depth[Place]));
    return sunk && x.depth[Place] < Real(0);
  }
};

template <class Job, class Real>
TWINLEAP_INLINE void begin_floors(Trajectory<Job, Real>& x) {
  TWINLEAP_UNROLL for (int i = 0; i < floor_count<Job>; ++i) {
    x.floor[i] = x.template read<typename Job::LeastFloor>(x.now);
    if (i < Job::state_size) x.peak[i] = Real(tiny<Real>);
  }
}

/// Takes in the sizes at the step's start.
template <class Job, class Real>
TWINLEAP_INLINE void raise_floors(Trajectory<Job, Real>& x) {
  TWINLEAP_UNROLL for (int i = 0; i < (Job::scaled ? Job::state_size : 0); ++i) {
    const Real size = abs(x.now.point[i]);
    x.floor[i] = larger(Real(Job::absolute_tolerance) * smaller(size, Real(1)), x.floor[i]);
    if (Job::has_peak(i)) x.peak[i] = larger(size, x.peak[i]);
  }
}

/// Takes in the integrals of a step that has ended.
template <class Job, class Real>
TWINLEAP_INLINE void raise_floors(Trajectory<Job, Real>& x, const Trial<Job, Real>& trial,
                                  MaskOf<Real> lanes) {
  TWINLEAP_UNROLL for (int i = Job::state_size; i < floor_count<Job>; ++i) {
    const Real piece = abs(trial.integral[i - Job::state_size]);
    assign(lanes, x.floor[i], fma(Real(Job::relative_tolerance), piece, x.floor[i]));
  }
}

/// A trial's errors beside what is allowed. Read it before the tangent vectors are rescaled.
template <class Job, class Real>
class Accuracy {
 public:
  using Mask = MaskOf<Real>;

  TWINLEAP_INLINE Accuracy(Trajectory<Job, Real>& x, Trial<Job, Real>& trial) : x_(x), trial_(trial) {
    Job::Populations::each(
        [&](auto population) { level_[population.place] = population.level(x, trial.end.point); });
  }

  /// The largest error over what the tolerance allows. `fresh` lanes try a new step; in them, the floors may
  /// rise to excuse it.
  TWINLEAP_INLINE Real judge(const Plan<Real>& plan, Mask fresh) {
    Real ratio = largest_ratio();
    if constexpr (Job::adapts_floors) {
      const Real rounds = x_.steps.value * checks_a_step(plan);
      const Mask routine = rounds == floor(rounds) && rounds > Real(0), missed = !(ratio <= Real(1));
      const Mask suspect =
          fresh && (routine || x_.doubts > Real(patience) || (missed && x_.doubts == Real(patience)));
      const Mask stuck = fresh && is_collapsing(x_, plan);
      Real doubts = where(missed, smaller(x_.doubts + Real(1), Real(patience)), Real(0));
      if (rarely(suspect || stuck)) {
        assign(excuse_rounding(plan, suspect), doubts, Real(patience + 1));
        give_up_means(plan, stuck);
        ratio = largest_ratio<true>(stuck);
      }
      assign(fresh, x_.doubts, doubts);
      TWINLEAP_UNROLL for (int i = 0; i < Job::integrals; ++i) {
        trial_.integral[i] = trial_.integral[i] + nan_unless_finite<0, 1>(x_.floor + Job::state_size + i);
      }
    }
    return ratio;
  }

  TWINLEAP_INLINE Real allowed(int i) const {
    const Real relative(Job::relative_tolerance);
    if (i >= Job::state_size) return fma(relative, abs(trial_.integral[i - Job::state_size]), x_.floor[i]);
    const Real floor = !Job::adapts_floors ? Real(Job::absolute_tolerance)
                       : Job::has_peak(i)  ? larger(x_.floor[i] * level_[i], Real(tiny<Real>))
                                           : x_.floor[i];
    return larger(relative * abs(trial_.end.point[i]), floor);
  }

 private:
  static constexpr int patience = 2;

  /// A clock that starts far from 0 is coarse from the first step on. An excuse costs accuracy, so only steps
  /// that are being held short get it early.
  TWINLEAP_INLINE Real checks_a_step(const Plan<Real>& plan) const {
    const Real usual(1.0 / 256);
    if constexpr (Job::starts_at_zero || !Job::reads_time) return usual;
    const Mask is_late = usual * abs(x_.time(x_.now)) > abs(x_.now.elapsed.value);
    return where(is_late && Real(512) * abs(plan.length * plan.pace) < abs(x_.span()), Real(0.125), usual);
  }

  /// The variables come first among the floors, and the integrals after them.
  TWINLEAP_INLINE Real error(int i) const {
    return abs(trial_.error[i < Job::state_size ? i : point_size<Job> + i - Job::state_size]);
  }
  TWINLEAP_INLINE Real level(int i) const {
    return i < Job::state_size && Job::has_peak(i) ? level_[i] : Real(1);
  }

  /// A variable that leaves 0 like a root errs by a part of itself in any step. Where the steps are `stuck`,
  /// it has the plain tolerance for that first one.
  template <bool MayBeStuck = false>
  TWINLEAP_INLINE Real largest_ratio(Mask stuck = {}) const {
    Real ratio(0), of_tangents(0);
    TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
      if (!Job::moves(i)) continue;
      Real bound = allowed(i);
      if constexpr (MayBeStuck) {
        const Mask unborn = x_.floor[i] <= x_.template read<typename Job::LeastFloor>(x_.now);
        assign(stuck && unborn, bound, larger(Real(Job::absolute_tolerance), bound));
      }
      ratio = larger(error(i) * quick_reciprocal(bound), ratio);
    }
    // An integral that is not finite has no say.
    TWINLEAP_UNROLL for (int i = Job::state_size; i < floor_count<Job>; ++i) {
      ratio = larger(error(i) * quick_reciprocal(allowed(i)), ratio);
    }
    TWINLEAP_UNROLL for (int i = Job::state_size; i < point_size<Job>; ++i) {
      if (!Job::moves(i)) continue;
      const Real tolerance(Job::tangent_tolerance),
          bound = larger(tolerance * abs(trial_.end.point[i]), tolerance);
      of_tangents = larger(abs(trial_.error[i]) * quick_reciprocal(bound), of_tangents);
    }
    of_tangents = ThreadGroup<Job>::reduce(of_tangents, [](Real a, Real b) { return larger(a, b); });
    // Their rounding must not hold back a step's growth, but an error that went unseen would let it
    // overshoot.
    if constexpr (Job::tangents > 0)
      ratio = larger(larger(of_tangents - Real(Job::tangent_noise), Real(0.25) * of_tangents), ratio);
    return ratio + nan_in_point<Job>(trial_.error);
  }

  /// A mean must not end the orbit. One that no step can follow is NaN from then on.
  TWINLEAP_INLINE void give_up_means(const Plan<Real>& plan, Mask stuck) {
    const Mask near_failure =
        stuck && abs(plan.length * plan.pace) < Real(0x1p-46) * abs(x_.now.elapsed.value);
    TWINLEAP_UNROLL for (int i = Job::state_size; i < floor_count<Job>; ++i) {
      const Mask unborn = x_.floor[i] <= x_.template read<typename Job::LeastFloor>(x_.now);
      assign(stuck && unborn && error(i) > allowed(i), x_.floor[i], Real(2) * error(i));
      assign(near_failure && !unborn && Real(64) * error(i) > allowed(i), x_.floor[i], not_a_number<Real>());
    }
  }

  /// Returns the lanes in which rounding mattered.
  TWINLEAP_INLINE Mask excuse_rounding(const Plan<Real>& plan, Mask lanes) {
    constexpr int size = floor_count<Job>;
    Real errors[size], floors[size], end[Job::state_size], damping[Job::state_size];
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
      errors[i] = error(i);
      floors[i] = Real(0);
      if (i < Job::state_size) end[i] = trial_.end.point[i];
      if (Job::has_rosenbrock && i < Job::state_size) damping[i] = trial_.damping[i];
    }
    const Real times[2] = {x_.time(x_.now), x_.time(trial_.end)}, length = abs(plan.length);
    const Real chosen = where(lanes, Real(1), Real(0));
    TWINLEAP_ROLLED for (int l = 0; l < Traits<Real>::lanes; ++l) {
      if (lane(chosen, l) == 0) continue;
      SuspectStep<Job> step;
      step.take_lane(x_, l);
      TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
        step.point[0][i] = lane(x_.now.point[i], l);
        step.point[1][i] = lane(end[i], l);
        if constexpr (Job::has_rosenbrock) step.damping[i] = lane(damping[i], l);
      }
      TWINLEAP_UNROLL for (int i = 0; i < size; ++i) step.error[i] = lane(errors[i], l);
      step.time[0] = lane(times[0], l);
      step.time[1] = lane(times[1], l);
      step.length = lane(length, l);
      step.find_floors();
      TWINLEAP_UNROLL for (int i = 0; i < size; ++i) set_lane(floors[i], l, step.floor[i]);
    }
    Mask mattered{};
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
      const Mask higher = floors[i] > allowed(i) && level(i) > Real(0);
      assign(higher, x_.floor[i], floors[i] / level(i));
      mattered = mattered || higher;
    }
    return mattered;
  }

  Trajectory<Job, Real>& x_;
  Trial<Job, Real>& trial_;
  Real level_[Job::state_size];
};

}  // namespace twinleap::kernels
