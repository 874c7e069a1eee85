// The formulas' functions for pairs of floats, with no double instruction. Each errs by a few epsilon, beside
// what an epsilon in its argument would do.
#pragma once

#include "kernels/real/pair.hpp"
#include "kernels/real/trigonometry.hpp"

namespace twinleap::kernels {
namespace pairs {

constexpr double ln2 = 0.6931471805599453, half_pi = 1.5707963267948966;

/// A polynomial in which each term is less than half of the one before. Floats do for all but the first
/// `Precise`. The result is not yet in the form of a pair.
template <int Precise, class F, class... Higher>
TWINLEAP_INLINE Pair<F> series(const Pair<F>& x, double lowest, Higher... higher) {
  if constexpr (Precise == 0) {
    return trigonometry::polynomial(x.high, lowest, higher...);
  } else {
    const Pair<F> rest = series<Precise - 1>(x, higher...), term(lowest);
    const F rounded = fma(rest.high, x.high, term.high);
    const F dropped = fma(rest.high, x.high, term.high - rounded) + term.low;
    return {rounded, fma(rest.low, x.high, fma(rest.high, x.low, dropped))};
  }
}

/// For |x| below 2^22.
template <class F>
TWINLEAP_INLINE F nearest_whole(F x) {
  return (x + F(0x1.8p23F)) - F(0x1.8p23F);
}

/// x - k c, for the multiple that is nearest to x. The constant c comes in three floats.
template <class F>
TWINLEAP_INLINE Pair<F> reduce(const Pair<F>& x, F k, float first, float second, float third) {
  return fnma(Pair<F>(k), Pair<F>(F(second), F(third)), Pair<F>::sum(fnma(k, F(first), x.high), x.low));
}

/// 2^k, for a whole k from -126 to 127.
template <class F>
TWINLEAP_INLINE F power_of_two(F k) {
  return from_bits(to_bits(k + F(0x1p23F + 127)) << 23);
}

/// 2^exponent (1 + excess)
template <class F>
struct Exponential {
  F exponent;
  Pair<F> excess;

  /// From what is left of the argument, at most ln(2)/2 in size.
  TWINLEAP_INLINE Exponential(F doublings, const Pair<F>& rest)
      : exponent(doublings),
        excess(rest * series<7>(rest, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040,
                                1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600)) {}

  TWINLEAP_INLINE Pair<F> value() const {
    const F half = nearest_whole(F(0.5F) * exponent);
    const Pair<F> result = scaled(scaled(excess + 1, power_of_two(half)), power_of_two(exponent - half));
    return Pair<F>::corrected(result.high, where(result.high < infinity<F>(), result.low, F(0)));
  }
};

/// NaN stays.
template <class F>
TWINLEAP_INLINE Pair<F> within(const Pair<F>& x, float limit) {
  return where(abs(x.high) > F(limit), Pair<F>(sign(x.high) * F(limit)), x);
}

template <class F>
TWINLEAP_INLINE Exponential<F> exponential(Pair<F> x) {
  x = within(x, 110);
  const F k = nearest_whole(x.high * F(1 / ln2));
  return {k, reduce(x, k, 0x1.62e43p-1F, -0x1.05c61p-29F, -0x1.950d88p-54F)};
}

/// The natural logarithm is exponent ln(2) + rest.
template <class F>
struct Logarithm {
  Pair<F> exponent, rest;

  TWINLEAP_INLINE Pair<F> natural() const { return fma(exponent, Pair<F>(ln2), rest); }
};

/// Of x. Near 1 it goes by `excess`, which is x - 1.
template <class F>
TWINLEAP_INLINE Logarithm<F> logarithm(const Pair<F>& x, const Pair<F>& excess) {
  const F k = in_binary(x.high * F(0.70710678F)).exponent + F(1);
  const Pair<F> reduced = scaled(scaled(x, F(0.25F)), power_of_two(F(2) - k)) + -1;
  const Pair<F> f = where(k == F(0), excess, reduced), s = f * quick_reciprocal(f + 2);
  const Pair<F> rest = s * series<5>(s * s, 2, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13,
                                     2.0 / 15, 2.0 / 17, 2.0 / 19);
  const auto ordinary = both(x.high >= F(0x1p-124F), x.high < infinity<F>());
  if (!rarely(!ordinary)) return {k, rest};
  return {where(ordinary, k, F(0)), where(ordinary, rest, Pair<F>(log(x.high)))};
}

template <class F>
TWINLEAP_INLINE Pair<F> with_sign_of(const Pair<F>& x, const Pair<F>& size) {
  return where(x.high < F(0), -size, size);
}

/// Beyond this, a square may overflow, and 1 is nothing beside it.
constexpr float huge = 1e9F;

}  // namespace pairs

template <class F>
TWINLEAP_INLINE SinCos<Pair<F>> sincos(Pair<F> x) {
  using namespace pairs;
  if (const auto far = abs(x.high) > F(0x1p16F); rarely(far)) {
    const Pair<F> rest = fnma(floor(x * (0.25 / half_pi)), Pair<F>(4 * half_pi), x);
    // An angle that has lost nearly all of its fraction has no sine.
    assign(far, x, where(abs(x.high) < F(0x1p40F), rest, not_a_number<Pair<F>>()));
  }
  const F rounded = fma(x.high, F(1 / half_pi), F(0x1.8p23F));
  const Pair<F> r = reduce(x, rounded - F(0x1.8p23F), 0x1.921fb6p+0F, -0x1.777a5cp-25F, -0x1.ee59dap-50F),
                u = r * r;
  const Pair<F> sine = r * series<5>(u, 1, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800,
                                     1.0 / 6227020800, -1.0 / 1307674368000);
  const Pair<F> raw = series<5>(u, 1, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800,
                                1.0 / 479001600, -1.0 / 87178291200);
  const Pair<F> cosine = Pair<F>::ordered_sum(raw.high, raw.low);
  const auto odd = trigonometry::is_odd(rounded);
  const F side = trigonometry::flip(F(1), to_bits(rounded) >> 1);
  return {scaled(where(odd, cosine, sine), side), scaled(where(odd, -sine, cosine), side)};
}

// clang-format off
template <class F> TWINLEAP_INLINE SinCos<Pair<F>> sincos_of_small(Pair<F> x) { return sincos(x); }
template <class F> TWINLEAP_INLINE Pair<F> sin(Pair<F> x) { return sincos(x).sin; }
template <class F> TWINLEAP_INLINE Pair<F> cos(Pair<F> x) { return sincos(x).cos; }
// clang-format on

// The rest are long, so a kernel has one copy of each.

template <class F>
TWINLEAP_OUTLINE Pair<F> exp(Pair<F> x) {
  return pairs::exponential(x).value();
}

template <class F>
TWINLEAP_OUTLINE Pair<F> expm1(Pair<F> x) {
  const pairs::Exponential<F> result = pairs::exponential(x);
  return where(result.exponent == F(0), result.excess, result.value() + -1);
}

template <class F>
TWINLEAP_OUTLINE Pair<F> log(Pair<F> x) {
  return pairs::logarithm(x, x + -1).natural();
}

template <class F>
TWINLEAP_OUTLINE Pair<F> log1p(Pair<F> x) {
  return pairs::logarithm(x + 1, x).natural();
}

template <class F>
TWINLEAP_OUTLINE Pair<F> log2(Pair<F> x) {
  const pairs::Logarithm<F> parts = pairs::logarithm(x, x + -1);
  return fma(parts.rest, Pair<F>(1 / pairs::ln2), parts.exponent);
}

template <class F>
TWINLEAP_INLINE Pair<F> log10(Pair<F> x) {
  return log(x) * 0.4342944819032518;
}

template <class F>
TWINLEAP_OUTLINE Pair<F> pow(Pair<F> x, Pair<F> y) {
  using namespace pairs;
  const Pair<F> doublings = where(abs(x) == 1, Pair<F>(0), within(y * log2(abs(x)), 160)),
                half = scaled(y, F(0.5F));
  const F k = nearest_whole(doublings.high);
  const Pair<F> size = Exponential<F>(k, (doublings + -k) * ln2).value();
  const Pair<F> of_negative = where(floor(y) == y, where(floor(half) == half, size, -size),
                                    where(x.high == -infinity<F>(), size, not_a_number<Pair<F>>()));
  return where(y.high == F(0), Pair<F>(1), where(x.high < F(0), of_negative, size));
}

template <class F>
TWINLEAP_OUTLINE Pair<F> cbrt(Pair<F> x) {
  const F first = cbrt(x.high);
  const Pair<F> square = Pair<F>(first) * first;
  const F second = fnma(square, Pair<F>(first), x).high / (F(3) * square.high);
  return Pair<F>::ordered_sum(first, where(is_nan(second), F(0), fnma(second / first, second, second)));
}

/// Float's angle, and then the small one that is left when the point is turned back by it.
template <class F>
TWINLEAP_OUTLINE Pair<F> atan2(Pair<F> y, Pair<F> x) {
  const F first = atan2(y.high, x.high), size = larger(abs(x.high), abs(y.high));
  const SinCos<Pair<F>> turn = sincos(Pair<F>(first));
  const F scale =
      where(size > F(pairs::huge), F(0x1p-30F), where(size < F(1 / pairs::huge), F(0x1p60F), F(1)));
  // An infinite side leaves only the direction.
  const auto side = [&](const Pair<F>& z) {
    return where(size < infinity<F>(), scaled(z, scale),
                 Pair<F>(where(abs(z.high) == size, sign(z.high), F(0))));
  };
  x = where(size == F(0), Pair<F>(sign(turn.cos.high)), side(x));
  y = side(y);
  return Pair<F>::ordered_sum(first,
                              fms(y, turn.cos, x * turn.sin).high / fma(x, turn.cos, y * turn.sin).high);
}

template <class F>
TWINLEAP_INLINE Pair<F> atan(Pair<F> x) {
  return atan2(x, Pair<F>(1));
}

template <class F>
TWINLEAP_INLINE Pair<F> asin(Pair<F> x) {
  return atan2(x, sqrt((-x + 1) * (x + 1)));
}

template <class F>
TWINLEAP_INLINE Pair<F> acos(Pair<F> x) {
  return atan2(sqrt((-x + 1) * (x + 1)), x);
}

template <class F>
TWINLEAP_INLINE Pair<F> sinh(Pair<F> x) {
  const Pair<F> grown = expm1(abs(x));
  return pairs::with_sign_of(
      x, scaled(grown + where(grown.high > F(1e20F), Pair<F>(0), grown / (grown + 1)), F(0.5F)));
}

template <class F>
TWINLEAP_INLINE Pair<F> cosh(Pair<F> x) {
  const Pair<F> grown = exp(abs(x));
  return scaled(grown + quick_reciprocal(grown), F(0.5F));
}

template <class F>
TWINLEAP_INLINE Pair<F> tanh(Pair<F> x) {
  const Pair<F> grown = expm1(scaled(pairs::within(abs(x), 20), F(2)));
  return pairs::with_sign_of(x, grown / (grown + 2));
}

template <class F>
TWINLEAP_OUTLINE Pair<F> asinh(Pair<F> x) {
  const Pair<F> size = abs(x), square = x * x;
  const auto far = size.high > F(pairs::huge);
  const Pair<F> excess = where(far, size + -1, size + square / (sqrt(square + 1) + 1));
  return pairs::with_sign_of(x, log1p(excess) + where(far, Pair<F>(pairs::ln2), Pair<F>(0)));
}

template <class F>
TWINLEAP_OUTLINE Pair<F> acosh(Pair<F> x) {
  const Pair<F> above = x + -1;
  const auto far = x.high > F(pairs::huge);
  const Pair<F> excess = where(far, above, fma(sqrt(above), sqrt(x + 1), above));
  return log1p(excess) + where(far, Pair<F>(pairs::ln2), Pair<F>(0));
}

template <class F>
TWINLEAP_INLINE Pair<F> atanh(Pair<F> x) {
  const Pair<F> size = abs(x), excess = scaled(size, F(2)) / (-size + 1);
  return pairs::with_sign_of(x, where(size > 1, not_a_number<Pair<F>>(), scaled(log1p(excess), F(0.5F))));
}

/// Taylor's series below 1/2. Above, a Chebyshev fit of erfc(x) exp(x^2) in (x - 2)/(x + 2).
template <class F>
TWINLEAP_OUTLINE Pair<F> erf(Pair<F> x) {
  const Pair<F> size = pairs::within(abs(x), 6), square = size * size;
  const Pair<F> near =
      size * 1.1283791670955126 *
      pairs::series<5>(square, 1, -1.0 / 3, 1.0 / 10, -1.0 / 42, 1.0 / 216, -1.0 / 1320, 1.0 / 9360,
                       -1.0 / 75600, 1.0 / 685440, -1.0 / 6894720, 1.0 / 76204800);
  const Pair<F> fit = trigonometry::polynomial(
      (size + -2) * quick_reciprocal(size + 2), 0.2553956763105058, -0.42718584741397236, 0.24165819424242024,
      -0.07897858101379344, 0.003732892409508057, 0.006997461662331758, -0.0008471434527246032,
      -0.0009819757195692425, 4.35592669284491e-05, 0.00017435043688996665, 2.7490493187478103e-05,
      -2.754020176677052e-05, -1.3786654605898121e-05, 1.3701458209363282e-06, 3.303417879172429e-06,
      9.48770850456948e-07);
  return pairs::with_sign_of(x, where(size.high < F(0.5F), near, fnma(fit, exp(-square), Pair<F>(1))));
}

}  // namespace twinleap::kernels
