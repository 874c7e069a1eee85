// The things that can happen inside a step. docs/stepping.md gives their order.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

/// An event derives from this. It adds `fires(trajectory, end of the step)`, and `margin(trajectory,
/// moment)`, which is zero where it happens; and it replaces what it needs of the rest.
struct Event {
  static constexpr int ending = running;    ///< The status with which it ends the trajectory.
  static constexpr bool two_sided = false;  ///< The margin may fall through zero, too.
  static constexpr bool repeats = false;    ///< Within one step.

  template <class X>
  static TWINLEAP_INLINE auto noise(const X& /*x*/) {
    return typename X::Real(0);
  }
  /// Sees every step that is tried, after the measures have.
  template <class X, class Tried>
  static TWINLEAP_INLINE void watch(const X& /*x*/, Tried& /*trial*/) {}
  /// The event is at trial.end in these lanes. Returns those that have to wait for room for a record.
  template <class X, class Tried, class Recorder>
  static TWINLEAP_INLINE auto happen(X& /*x*/, const Tried& /*trial*/, typename X::Mask /*lanes*/,
                                     Recorder& /*recorder*/) {
    return typename X::Mask{};
  }
};

/// An event at a given time.
struct TimedEvent : Event {
  template <class X>
  static TWINLEAP_INLINE auto noise(const X& x) {
    using Real = typename X::Real;
    return Real((X::Job::compensated ? 0.5 : 4) * epsilon<Real>) * abs(x.now.elapsed.value);
  }
};

template <class X, class Instant>
TWINLEAP_INLINE auto past_transient(const X& x, const Instant& at) {
  using Real = typename X::Real;
  if constexpr (X::Job::has_transient) return x.measured_time(at) >= Real(0);
  if constexpr (!X::Job::has_transient) return every_lane<Real>();
}

/// `until`, when the steps are in another time.
struct Landing : TimedEvent {
  static constexpr int ending = ok;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto margin(const X& x, const Instant& at) {
    return at.elapsed.beyond(x.span()) * x.direction();
  }
  /// Short by rounding counts: a step across what is left would be lost in its own sums.
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    using Real = typename X::Real;
    return margin(x, end) >= Real((X::Job::compensated ? -0.5 : -256) * epsilon<Real>) * abs(x.span());
  }
};

template <int Status, class Holds, class Margin>
struct Stop : Event {
  static constexpr int ending = Status;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto margin(const X& x, const Instant& at) {
    return Margin::value(x, at);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    return Holds::value(x, end) != typename X::Real(0);
  }
};

/// The measures start inside a step, which is then taken again as if they had been running.
struct TransientEnd : TimedEvent {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto margin(const X& x, const Instant& at) {
    return x.measured_time(at);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    return x.now.measuring == typename X::Real(0) && past_transient(x, end);
  }
  template <class X, class Tried, class Recorder>
  static TWINLEAP_INLINE auto happen(X& x, Tried& trial, typename X::Mask lanes, Recorder& /*recorder*/) {
    using Real = typename X::Real;
    typename X::Instant begun;
    X::Instant::zip([](Real& copy, const Real& original) { copy = original; }, begun, trial.end);
    begin_measures(x, begun);
    X::Instant::zip_measures([&](Real& old, const Real& fresh) { assign(lanes, old, fresh); }, x.now, begun);
    if constexpr (X::Job::tangents > 0) recombine(x.now, trial, lanes);
    return typename X::Mask{};
  }
};

enum class Sense { rising, falling, both };

/// A formula passes through zero, in the given sense as the time increases.
template <class Formula, Sense Way>
struct Crossing : Event {
  static constexpr bool two_sided = true;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto margin(const X& x, const Instant& at) {
    return Formula::value(x, at) * x.direction();
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    const typename X::Real before = margin(x, x.now), after = margin(x, end), zero(0);
    const auto rises = before < zero && after >= zero, falls = before > zero && after <= zero;
    return Way == Sense::rising ? rises : Way == Sense::falling ? falls : rises || falls;
  }
};

/// An extremum of a formula, for a measure that has `turn`.
template <class M, class Formula, class Slope, Sense Way>
struct TurningPoint : Crossing<Slope, Way> {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    const auto crosses = Crossing<Slope, Way>::fires(x, end) && past_transient(x, end);
    return any(crosses) ? crosses && stands_out(x, end) : crosses;
  }
  /// A count of turns is lost when a step passes over one, or when they are mostly rounding.
  template <class X, class Tried>
  static TWINLEAP_INLINE void watch(const X& x, Tried& trial) {
    if constexpr (M::counts_turns) {
      using Real = typename X::Real;
      const auto& end = trial.end;
      const Real height = Formula::value(x, end),
                 change = (height - Formula::value(x, x.now)) * x.direction();
      const Real before = Slope::value(x, x.now), after = Slope::value(x, end), zero(0);
      const Real noise = Real(16 * epsilon<Real>) * abs(height);
      // A change against the slopes at both ends has a maximum and a minimum between them.
      const auto passed = (before > zero && after > zero && change < -noise) ||
                          (before < zero && after < zero && change > noise);
      const auto crosses = Crossing<Slope, Way>::fires(x, end);
      if (!rarely(passed || crosses)) return;
      // A turn that was located has been counted by the time that its step is taken again.
      const auto located = stands_out(x, end);
      const Real earlier = M::turns(x.now) - where(located, Real(1), zero);
      // The curvature times the square of a turn's time is about 40 times the swing.
      const Real period = x.measured_time(end) / earlier;
      const Real curvature = (after - before) / (end.elapsed.value - x.now.elapsed.value);
      const auto faint = abs(curvature) * period * period < Real(1e4 * epsilon<Real>) * abs(height);
      M::lose_count(trial.end, passed || (crosses && earlier > zero && (faint || !located)));
    }
  }
  /// The slope of a constant is rounding, and changes sign all the time.
  template <class X, class Instant>
  static TWINLEAP_INLINE auto stands_out(const X& x, const Instant& end) {
    using Real = typename X::Real;
    const Real slope = larger(abs(Slope::value(x, x.now)), abs(Slope::value(x, end)));
    const Real change = slope * abs(end.elapsed.value - x.now.elapsed.value);
    return change > Real(epsilon<Real>) * abs(Formula::value(x, end));
  }
  template <class X, class Tried, class Recorder>
  static TWINLEAP_INLINE auto happen(X& x, const Tried& trial, typename X::Mask lanes,
                                     Recorder& /*recorder*/) {
    M::turn(x, trial.end, lanes && past_transient(x, trial.end));
    return typename X::Mask{};
  }
};

}  // namespace twinleap::kernels
