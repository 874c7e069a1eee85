// An angle's mean rate, as a weighted Birkhoff average (Das, Saiki, Sander and Yorke 2017). It needs only the
// angle and two derivatives at the ends of steps. docs/measures.md defines it.
#pragma once

#include "kernels/control.hpp"
#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

/// The blocks and the formulas of an angle; host/model/measure.hpp describes them. It has Parts that wrap.
template <int Parts, class PointsBlock, class AngleBlock, class RoundingBlock, class ShiftsBlock,
          class LimitFormula, class NoiseFormula>
struct Winding {
  static constexpr int parts = Parts;
  using Points = PointsBlock;
  using Angle = AngleBlock;
  using Rounding = RoundingBlock;
  using Shifts = ShiftsBlock;
  using Limit = LimitFormula;
  using Noise = NoiseFormula;
};

/// The averages over each of a number of equal windows. Its numbers are in Moment::notes, from First on.
template <int Index, int First, class W, int Windows>
struct BirkhoffAverages : AtEnd<Index> {
  static constexpr bool judges_steps = true;
  /// An angle comes with its two derivatives. Each window has two compensated sums.
  enum {
    elapsed = First,
    widest,
    widest_ever,
    angle,
    parts = angle + 3,
    peaks = parts + 3 * W::parts,
    sums = peaks + 2 * W::parts
  };
  /// This near to a window's end, the weight is below 1e-20 of its peak.
  static constexpr double margin = 0.02;

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    static_assert(sums + 4 * Windows <= X::Job::notes);
    at.notes[elapsed] = at.elapsed.value;
    at.notes[widest] = typename X::Real(0);
    read_parts(x, at, [](auto... /*findings*/) {});
    W::Angle::values(x, at, at.notes + parts, at.notes + angle);
    TWINLEAP_UNROLL for (int i = 0; i < 4 * Windows; ++i) at.notes[sums + i] = typename X::Real(0);
  }

  template <int Event, class X, class Instant>
  static TWINLEAP_INLINE void hear(X& x, Instant& at, typename X::Mask lanes) {
    typename X::Real shifts[X::Job::Events::size];
    W::Shifts::values(x, at, at.notes + parts, shifts);
    assign(lanes, at.notes[angle], at.notes[angle] + shifts[Event]);
  }

  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    using Job = typename X::Job;
    using Real = typename X::Real;
    const Real *a = x.now.notes, zero(0), one(1);
    Real* b = trial.end.notes;
    const Real h = (b[elapsed] = trial.end.elapsed.value) - a[elapsed];
    const Real doubt_of_turns = follow_parts(x, trial.end, h);
    W::Angle::values(x, trial.end, b + parts, b + angle);

    const Real per_window = where(window(x) > zero, quick_reciprocal(window(x)), zero);
    const Real end = x.measured_time(trial.end) * per_window;
    const Real width = abs(h) * per_window, middle = fnma(Real(0.5), width, end);
    const Real s = Windows > 1 ? middle - floor(middle) : middle;
    const auto counts = s > Real(margin) && s < Real(1 - margin) && middle > zero;

    const Real change = b[angle] - a[angle], miss = abs(change - foreseen(a + angle, b + angle, h));
    assign(counts, b[widest], larger(abs(change), a[widest]));
    if constexpr (Windows > 1) b[widest_ever] = larger(abs(change), a[widest_ever]);
    Real allowed = fma(W::Limit::value(x, trial.end), b[widest], Real(tiny<Real>));
    if (const auto is_near = counts && miss > Real(0.25) * allowed; Job::adaptive && rarely(is_near)) {
      Real rounding;
      W::Rounding::values(x, trial.end, b + parts, &rounding);
      const Real of_clock = Real(epsilon<Real>) * abs(b[angle + 1] * b[elapsed]);
      assign(is_near, allowed,
             fma(Real(16), fma(W::Noise::value(x, trial.end), rounding, of_clock), allowed));
    }

    // The weight's Taylor series at the step's middle meets the moments of the angle's Hermite polynomial.
    const Real u = quick_reciprocal(where(counts, s * (one - s), one)), tilt = fnma(Real(2), s, one) * u;
    const Real weight = quick_exp(Real(4) - u), slope = width * tilt * u;
    const Real bend = fnma(Real(2) * width * width * u, fma(tilt, tilt, u), slope * slope);
    const Real first =
        h * fnma(h * Real(1.0 / 120), a[angle + 2] + b[angle + 2], Real(0.1) * (b[angle + 1] - a[angle + 1]));
    const Real second = fms(Real(0.5) * h, a[angle + 1] + b[angle + 1], change) * Real(1.0 / 60);
    const Real evenly = fma(bend, Real(1.0 / 24), one);
    const Real piece = fma(evenly, change, where(miss <= b[widest], fma(slope, first, bend * second), zero));
    const auto is_lost = !(doubt_of_turns <= one) || width > Real(0.125);
    TWINLEAP_UNROLL for (int w = 0; w < Windows; ++w) {
      const auto here = Windows > 1 ? counts && floor(middle) == Real(w) : counts;
      accumulate(b + sums + 4 * w, where(here, where(is_lost, not_a_number<Real>(), weight * piece), zero));
      accumulate(b + sums + 4 * w + 2, where(here, weight * evenly * h, zero));
    }

    if constexpr (Job::adaptive) {
      const Real length = smaller(width, larger(end, zero)) * Real(1 / margin);
      const Real of_angle = larger(miss * quick_reciprocal(allowed), Real(2) * larger(doubt_of_turns, zero));
      const auto is_followed = counts && !is_nan(Windows > 1 ? a[sums] + a[sums + 4] : a[sums]);
      const Real excess = larger(length * length, where(is_followed, of_angle, zero));
      trial.unresolved = larger(Job::order > 6 ? excess * excess : excess, trial.unresolved);
    }
  }

  /// NaN unless the trajectory has got through all windows.
  template <class X>
  static TWINLEAP_INLINE double average(const X& x, int w) {
    const auto* sum = x.now.notes + sums + 4 * w;
    const bool is_whole = double(x.measured_time(x.now)) >= (Windows - margin) * double(window(x));
    return is_whole ? (double(sum[0]) + double(sum[1])) / (double(sum[2]) + double(sum[3]))
                    : not_a_number<double>();
  }

  template <class X>
  static TWINLEAP_INLINE auto window(const X& x) {
    return (abs(x.span()) - x.template read<typename X::Job::Transient>(x.now)) *
           typename X::Real(1.0 / Windows);
  }

 private:
  /// The change over a step that an angle's derivatives at both ends lead one to expect.
  template <class Real>
  static TWINLEAP_INLINE Real foreseen(const Real* a, const Real* b, Real h) {
    return where(h == Real(0), h, h * fma(h * Real(1.0 / 12), a[2] - b[2], Real(0.5) * (a[1] + b[1])));
  }

  /// Notes each part within a turn of 0. Calls visit(its place, the second derivative of its radius'
  /// logarithm, whether its point has sunk into the noise).
  template <class X, class Instant, class Visitor>
  static TWINLEAP_INLINE void read_parts(const X& x, Instant& at, Visitor visit) {
    using Real = typename X::Real;
    Real points[room_for<6 * W::parts>];
    W::Points::values(x, at, at.point, points);
    TWINLEAP_UNROLL for (int j = 0; j < W::parts; ++j) {
      const Real *z = points + 6 * j, inverse = quick_reciprocal(dot<2>(z, z));
      const auto across = [&](const Real* v) { return fms(z[1], v[0], z[0] * v[1]) * inverse; };
      const Real rate = across(z + 2), growth = dot<2>(z, z + 2) * inverse;
      Real* part = at.notes + parts + 3 * j;
      part[0] = atan2(z[0], z[1]);
      part[1] = rate;
      part[2] = fnma(rate + rate, growth, across(z + 4));
      Real* peak = at.notes + peaks + 2 * j;
      const Real faint = smaller(Real(100) * W::Noise::value(x, at), Real(1e-4));
      peak[0] = larger(abs(z[0]), peak[0]);
      peak[1] = larger(abs(z[1]), peak[1]);
      visit(parts + 3 * j, fma(dot<2>(z, z + 4), inverse, fms(rate, rate, growth * growth)),
            abs(z[0]) <= faint * peak[0] && abs(z[1]) <= faint * peak[1]);
    }
  }

  /// Adds to each part the whole turns that bring it nearest to where it was expected. A jump takes the
  /// shorter way round. Up to a result of 1, the step is too smooth to hide a turn.
  template <class X, class Instant, class Real>
  static TWINLEAP_INLINE Real follow_parts(const X& x, Instant& end, Real h) {
    Real doubt(0);
    read_parts(x, end, [&](int part, Real radial_bend, MaskOf<Real> has_sunk) {
      const Real* a = x.now.notes + part;
      Real* b = end.notes + part;
      const Real expected = a[0] + foreseen(a, b, h);
      const Real turns = floor(fma(expected - b[0], Real(1 / full_turn), Real(0.5)));
      b[0] = fma(where(abs(turns) < Real(0.25 / epsilon<Real>), turns, Real(0)), Real(full_turn), b[0]);
      const Real bend =
          larger(Real(0.5) * (abs(a[2]) + abs(b[2])), abs(radial_bend)) * h * h * Real(1.0 / 12);
      const Real roughness = larger(abs(h * (a[1] - b[1])) * Real(0.125), bend);
      doubt = worst(doubt, where(h == Real(0), h, worst(roughness, abs(expected - b[0]))));
      assign(has_sunk, doubt, not_a_number<Real>());
    });
    return doubt;
  }
};

template <int Index, int First, class W>
struct Frequency : BirkhoffAverages<Index, First, W, 1> {
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    row.put(Frequency::average(x, 0));
  }
};

/// Laskar's indicator (1993). A rate below one step's change in a window counts as that, since the relative
/// change of a rate of 0 would say nothing.
template <int Index, int First, class W>
struct Diffusion : BirkhoffAverages<Index, First, W, 2> {
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    const double first = Diffusion::average(x, 0), change = abs(Diffusion::average(x, 1) - first);
    const double least = double(x.now.notes[Diffusion::widest_ever]) / double(Diffusion::window(x));
    row.put(log10(worst(epsilon<typename X::Real>, change == 0 ? 0 : change / larger(abs(first), least))));
  }
};

}  // namespace twinleap::kernels
