// Things that happen where a surface is crossed. docs/events.md gives their order.
#pragma once

#include "kernels/events/timers.hpp"

namespace twinleap::kernels {

enum class Sense { rising, falling, both };

/// A listener derives from this, and adds `happen`.
template <int Surface, Sense Way>
struct Listener {
  static constexpr int surface = Surface;
  static constexpr bool hears_resets = false;  ///< It counts a jump of the state across its surface, too.

  /// `change` is the sign of the surface's change along the run, or 0. The sense is as the time increases.
  template <class X, class Real>
  static TWINLEAP_INLINE auto hears(const X& x, Real change) {
    const Real rise = change * x.direction();
    return Way == Sense::rising    ? rise > Real(0)
           : Way == Sense::falling ? rise < Real(0)
                                   : abs(rise) > Real(0);
  }
  /// Sees every trial, after the measures have.
  template <class X, class Tried>
  static TWINLEAP_INLINE void watch(const X& /*x*/, Tried& /*trial*/,
                                    const Readings<typename X::Job, typename X::Real>& /*readings*/) {}
};

/// An extremum of a formula, for a measure that has `turn`. The surface is the formula's slope.
template <int Surface, Sense Way, class M, class Formula>
struct TurningPoint : Listener<Surface, Way> {
  static constexpr bool hears_resets = true;

  /// A change against the slopes at both ends, in a step with no probe, means that the steps do not follow
  /// the oscillation. The count of turns is then lost.
  template <class X, class Tried, class Real>
  static TWINLEAP_INLINE void watch(const X& x, Tried& trial,
                                    const Readings<typename X::Job, Real>& readings) {
    if constexpr (M::counts_turns) {
      const Real height = Formula::value(x, trial.end),
                 change = (height - Formula::value(x, x.now)) * x.direction();
      const Real before = x.seen.value(Surface), after = readings.value(Surface), zero(0);
      const Real noise = Real(16 * epsilon<Real>) * abs(height);
      const auto passed = (before > zero && after > zero && change < -noise) ||
                          (before < zero && after < zero && change > noise);
      M::lose_count(trial.end, passed && x.scan.done == zero);
    }
  }
  template <class X, class Tried, class Real, class Recorder>
  static TWINLEAP_INLINE void happen(X& x, Tried& trial, const Readings<typename X::Job, Real>& readings,
                                     MaskOf<Real> lanes, MaskOf<Real> jumped, Recorder& /*recorder*/) {
    auto& at = trial.end;
    lanes = lanes && past_transient(x, at);
    if constexpr (M::counts_turns) {
      // The curvature times the square of a turn's time is about 40 times the swing, which must not be
      // rounding.
      const Real period = x.measured_time(at) / M::turns(at);
      const Real curvature = readings.slope(Surface) / x.template read<typename X::Job::Transform>(at);
      const Real least_swing((is_precise<Real> ? 1e7 : 1e4) * epsilon<Real>);
      const auto faint = abs(curvature) * period * period < least_swing * abs(Formula::value(x, at));
      const auto lost = lanes && !jumped && faint && M::turns(at) > Real(0);
      M::lose_count(x.now, lost);
      M::lose_count(at, lost);
    }
    M::turn(x, x.now, at, lanes);
    M::turn(x, at, at, lanes);
  }
};

/// One of the job's `events`. Values is a block of the new values at Places; TangentValues one of a whole
/// tangent vector, from that vector and its delay. Refusal gives a status where its formulas cannot be read,
/// and else 0.
template <int Index, int Surface, Sense Way, class Condition, class LastTime, int Status, class Values,
          class TangentValues, class Refusal, int... Places>
struct Event : Listener<Surface, Way> {
  static constexpr int index = Index, ending = Status;
  static constexpr bool resets = sizeof...(Places) > 0;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto applies(const X& x, const Instant& at) {
    return Condition::value(x, at) != typename X::Real(0);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto refusal(const X& x, const Instant& at) {
    return Refusal::value(x, at);
  }
  template <class X>
  static TWINLEAP_INLINE auto was_the_last(const X& x) {
    return x.happened[Index].beyond(LastTime::value(x, x.now)) >= typename X::Real(0);
  }

  /// Returns the lanes whose new state would not be finite. They keep the old one.
  template <class Job, class Real>
  static TWINLEAP_INLINE MaskOf<Real> reset(const Trajectory<Job, Real>& x, Moment<Job, Real>& at,
                                            const Real* delays, MaskOf<Real> lanes) {
    constexpr int size = Job::tangent_size, count = sizeof...(Places);
    Real values[count];
    Values::values(x, at, at.point, values);
    const auto lost = lanes && is_nan(nan_unless_finite<0, count>(values));
    lanes = lanes && !lost;
    if constexpr (Job::tangents > 0) {
      TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
        Real before[size + 1], after[size];
        TWINLEAP_UNROLL for (int i = 0; i < size; ++i) before[i] = tangent(at, j)[i];
        before[size] = delays[j];
        TangentValues::values(x, at, before, after);
        TWINLEAP_UNROLL for (int i = 0; i < size; ++i) assign(lanes, tangent(at, j)[i], after[i]);
      }
    }
    using Memory = decltype(at.memory);
    Memory old;
    Memory::zip([](Real& copy, const Real& original) { copy = original; }, old, at.memory);
    int k = 0;
    ((assign(lanes, at.point[Places], values[k++]), Job::Stepper::restart(at, Places, Real(0))), ...);
    Memory::zip(copy_in(!lanes), at.memory, old);
    return lost;
  }
};

/// Written is the condition as the job has it, and OfModes the same with each comparison read from its mode.
template <int Status, class Written, class OfModes>
struct Stop {
  static constexpr int ending = Status;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto holds_at(const X& x, const Instant& at) {
    return Written::value(x, at) != typename X::Real(0);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto holds_after(const X& x, const Instant& at) {
    return OfModes::value(x, at) != typename X::Real(0);
  }
};

}  // namespace twinleap::kernels
