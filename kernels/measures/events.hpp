// Measures of a job's events.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

template <int Index, int Event>
struct Count : Measure<Index, 1> {
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    at.kept[Index][0] = x.happened[Event].value;
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return x.happened[Event].beyond(at.kept[Index][0]);
  }
};

/// Compares Count values at each happening of an event with those at an earlier one, the anchor. The anchor
/// moves on when they come back, or have stayed away for long (after Brent 1980). Those from FirstPhase on
/// may differ by whole turns. Its numbers are in Moment::notes, from First on.
template <int Index, int Event, int First, int Count, int FirstPhase, class Values, class Noise>
struct Period : Measure<Index> {
  enum {
    events = First,
    since,
    nearest,
    period,
    repeats,
    peak,
    anchor,
    low = anchor + Count,
    high = low + Count
  };
  /// The part of its swing within which a value has come back.
  static constexpr double closeness = 1e-6;

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    using Real = typename X::Real;
    static_assert(high + Count <= X::Job::notes);
    TWINLEAP_UNROLL for (int i = events; i < peak; ++i) at.notes[i] = Real(0);
    TWINLEAP_UNROLL for (int i = 0; i < Count; ++i) {
      at.notes[low + i] = infinity<Real>();
      at.notes[high + i] = -infinity<Real>();
    }
    take_in(x, at);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    take_in(x, trial.end);
  }

  template <int Heard, class X, class Instant>
  static TWINLEAP_INLINE void hear(X& x, Instant& at, typename X::Mask lanes) {
    if constexpr (Heard == Event) {
      using Real = typename X::Real;
      const Real zero(0), one(1), noise = Noise::value(x, at);
      Real values[room_for<Count>], *notes = at.notes;
      Values::values(x, at, at.point, values);
      const Real gap = distance(notes, values, noise), count = notes[since] + one;
      const auto is_first = notes[events] == zero, is_back = !is_first && gap <= one;
      // An orbit that is still spiralling in comes nearest after several events, but not by this much.
      const Real contrast = smaller(larger(Real(0.03) / noise, Real(30)), Real(1e4));
      const auto stands_out = is_back && notes[nearest] >= contrast * gap, is_due = count == notes[period];
      const auto moves_on = is_first || is_back || Real(3) * count >= notes[events] + Real(12);
      const auto set = [&](int i, Real value) {
        assign(lanes, at.notes[i], value);
        assign(lanes, x.now.notes[i], value);
      };
      set(repeats, where(stands_out, where(is_due, notes[repeats] + one, one),
                         where(is_back || is_due, zero, notes[repeats])));
      set(period, where(stands_out, count, where(is_back || is_due, zero, notes[period])));
      set(nearest, where(moves_on, infinity<Real>(), smaller(gap, notes[nearest])));
      set(since, where(moves_on, zero, count));
      set(events, notes[events] + one);
      TWINLEAP_UNROLL for (int i = 0; i < Count; ++i)
          set(anchor + i, where(moves_on, values[i], notes[anchor + i]));
    }
  }

  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    using Real = typename X::Real;
    return where(at.notes[repeats] > Real(1), at.notes[period], Real(0));
  }

 private:
  template <class X, class Instant>
  static TWINLEAP_INLINE void take_in(const X& x, Instant& at) {
    typename X::Real values[room_for<Count>];
    Values::values(x, at, at.point, values);
    TWINLEAP_UNROLL for (int i = 0; i < Count; ++i) {
      at.notes[low + i] = smaller(values[i], at.notes[low + i]);
      at.notes[high + i] = larger(values[i], at.notes[high + i]);
      if (i < FirstPhase) at.notes[peak] = larger(abs(values[i]), at.notes[peak]);
    }
  }

  /// From the anchor. Up to 1, the values have come back.
  template <class Real>
  static TWINLEAP_INLINE Real distance(const Real* notes, const Real* values, Real noise) {
    Real largest(0);
    TWINLEAP_UNROLL for (int i = 0; i < Count; ++i) {
      Real change = values[i] - notes[anchor + i], swing = notes[high + i] - notes[low + i];
      Real size = larger(abs(notes[high + i]), abs(notes[low + i]));
      const Real rounding =
          fma(Real(16 * epsilon<Real>), size, fma(Real(1e-13), notes[peak], Real(tiny<Real>)));
      if (i >= FirstPhase) {
        change = fnma(Real(full_turn), floor(fma(change, Real(1 / full_turn), Real(0.5))), change);
        swing = smaller(swing, Real(full_turn));
        size = smaller(size, Real(full_turn));
      }
      largest = worst(largest, abs(change) / fma(Real(closeness), swing, fma(noise, size, rounding)));
    }
    return largest;
  }
};

}  // namespace twinleap::kernels
