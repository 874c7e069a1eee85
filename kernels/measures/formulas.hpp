// Measures of a formula along the orbit.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

template <int Index, class Formula>
struct Final : Measure<Index> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return Formula::value(x, at);
  }
};

/// A formula at the end that also reads the measures in these Columns, as the arguments of a block.
template <int Index, class Block, int... Columns>
struct Derived : AtEnd<Index> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    using Real = typename X::Real;
    const Real arguments[]{Real(row.measure(Columns))...};
    Real result;
    Block::values(x, x.now, arguments, &result);
    row.put(result);
  }
};

/// The largest change.
template <int Index, class Formula>
struct Drift : Measure<Index, 2> {
  enum { first, largest };

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    at.kept[Index][first] = Formula::value(x, at);
    at.kept[Index][largest] = typename X::Real(0);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    auto* kept = trial.end.kept[Index];
    kept[largest] = worst(kept[largest], abs(Formula::value(x, trial.end) - kept[first]));
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    return at.kept[Index][largest];
  }
};

/// The maximum for Sign 1, the minimum for -1. A TurningPoint event finds those inside a step. TwoSided is
/// the formula with its jumps read from the modes, which are not yet known when a trajectory begins.
template <int Index, class Written, class TwoSided, int Sign>
struct Extreme : Measure<Index, 1> {
  template <class Formula, class X, class Instant>
  static TWINLEAP_INLINE auto signed_value(const X& x, const Instant& at) {
    return Sign > 0 ? Formula::value(x, at) : -Formula::value(x, at);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    at.kept[Index][0] = signed_value<Written>(x, at);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    trial.end.kept[Index][0] = worst(trial.end.kept[Index][0], signed_value<TwoSided>(x, trial.end));
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE void turn(const X& /*x*/, Instant& keeper, const Instant& at,
                                   typename X::Mask lanes) {
    assign(lanes, keeper.kept[Index][0], at.kept[Index][0]);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    return Sign > 0 ? at.kept[Index][0] : -at.kept[Index][0];
  }
};

/// The largest magnitude at the ends of steps, over the whole run.
template <int Index, class Formula>
struct LargestSize : Measure<Index, 1> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    at.kept[Index][0] = larger(abs(Formula::value(x, at)), at.kept[Index][0]);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    begin(x, trial.end);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    return at.kept[Index][0];
  }
};

/// The same for a run of variables that move. One type for each would be slow to compile in a large system.
template <int Index, int FirstVariable, int Count>
struct LargestSizes : AtEnd<Index, Count, 1> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& at) {
    TWINLEAP_UNROLL for (int c = 0; c < Count; ++c) {
      auto& size = at.kept[Index + c][0];
      size = larger(abs(at.point[X::Job::place_of(FirstVariable + c)]), size);
    }
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    begin(x, trial.end);
  }
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    TWINLEAP_UNROLL for (int c = 0; c < Count; ++c) row.put(x.now.kept[Index + c][0]);
  }
};

/// Roughly the mean magnitude, from the ends of steps.
template <int Index, class Formula>
struct MeanSize : Measure<Index, 1> {
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& at) {
    at.kept[Index][0] = typename X::Real(0);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    using Real = typename X::Real;
    const Real duration = x.measured_time(trial.end) - larger(x.measured_time(x.now), Real(0));
    trial.end.kept[Index][0] = fma(duration, abs(Formula::value(x, trial.end)), trial.end.kept[Index][0]);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return per_time(x, at, at.kept[Index][0]);
  }
};

/// The mean of the formula that the method integrates as Trial::integral[Integral].
template <int Index, int Integral>
struct Mean : Measure<Index, 3> {
  enum { integral, dropped, last_piece };

  /// Inside a step, the piece up to here is taken off beforehand. At the run's start there is none.
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& at) {
    at.kept[Index][integral] = -at.kept[Index][last_piece];
    at.kept[Index][dropped] = typename X::Real(0);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& /*x*/, Tried& trial) {
    auto* kept = trial.end.kept[Index];
    kept[last_piece] = trial.integral[Integral];
    accumulate(kept + integral, kept[last_piece]);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return per_time(x, at, at.kept[Index][integral] * x.direction());
  }
};

/// For a stepper that carries no integrals. The two-point Hermite rule needs nothing from inside a step.
template <int Index, class Formula, class Slope, class Curvature>
struct HermiteMean : Measure<Index, 6> {
  enum { integral, dropped, elapsed, height, slope, curvature };

  template <class X, class Instant>
  static TWINLEAP_INLINE void sample(const X& x, Instant& at) {
    auto* kept = at.kept[Index];
    kept[elapsed] = at.elapsed.value;
    kept[height] = Formula::value(x, at);
    kept[slope] = Slope::value(x, at);
    kept[curvature] = Curvature::value(x, at);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    at.kept[Index][integral] = at.kept[Index][dropped] = typename X::Real(0);
    sample(x, at);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    using Real = typename X::Real;
    sample(x, trial.end);
    const Real* a = x.now.kept[Index];
    Real* b = trial.end.kept[Index];
    const Real h = b[elapsed] - a[elapsed];
    const Real bend = fma(h * Real(1.0 / 12), a[curvature] + b[curvature], a[slope] - b[slope]);
    const Real piece = h * fma(h * Real(0.1), bend, Real(0.5) * (a[height] + b[height]));
    accumulate(b + integral, piece);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return per_time(x, at, at.kept[Index][integral] * x.direction());
  }
};

/// The mean change of a formula from one turning point to the next: the time's, or an angle's less a turn.
template <int Index, class Formula, bool LessOneTurn, bool Wraps = false>
struct ChangePerTurn : Measure<Index, 3> {
  enum { count, first, last };
  static constexpr bool counts_turns = true;

  /// By how much an angle that wraps has jumped between two moments of a step.
  template <class X, class Instant>
  static TWINLEAP_INLINE auto jump(const X& x, const Instant& start, const Instant& at) {
    using Real = typename X::Real;
    const Real change = Formula::value(x, at) - Formula::value(x, start);
    return Real(full_turn) * floor(fma(change, Real(1 / full_turn), Real(0.5)));
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& at) {
    at.kept[Index][count] = at.kept[Index][first] = at.kept[Index][last] = typename X::Real(0);
  }
  /// The readings that are kept move to the branch that the angle is now on.
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    if constexpr (Wraps) {
      auto* kept = trial.end.kept[Index];
      const auto shift = jump(x, x.now, trial.end);
      kept[first] = kept[first] + shift;
      kept[last] = kept[last] + shift;
    }
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE void turn(const X& x, Instant& keeper, const Instant& at, typename X::Mask lanes) {
    using Real = typename X::Real;
    Real* kept = keeper.kept[Index];
    const Real reading = Wraps ? Formula::value(x, at) - jump(x, keeper, at) : Formula::value(x, at);
    assign(lanes && kept[count] == Real(0), kept[first], reading);
    assign(lanes, kept[last], reading);
    assign(lanes, kept[count], kept[count] + Real(1));
  }
  template <class Job, class Real>
  static TWINLEAP_INLINE Real turns(const Moment<Job, Real>& at) {
    return at.kept[Index][count];
  }
  template <class Job, class Real>
  static TWINLEAP_INLINE void lose_count(Moment<Job, Real>& at, MaskOf<Real> lanes) {
    assign(lanes, at.kept[Index][count], not_a_number<Real>());
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    using Real = typename X::Real;
    const Real* kept = at.kept[Index];
    const Real change = abs(kept[last] - kept[first]) / (kept[count] - Real(1));
    return where(kept[count] > Real(1), change - Real(LessOneTurn ? full_turn : 0), not_a_number<Real>());
  }
};

}  // namespace twinleap::kernels
