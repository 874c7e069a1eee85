// A number as the sum of two floats, with about 14 digits and float's range (Dekker 1971; the errors are
// those that Joldes, Muller and Popescu 2017 bound). F is float, or a pack of floats.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

/// `high` is the sum, rounded. Where it is not finite, `low` means nothing.
template <class F>
struct Pair {
  using Mask = MaskOf<F>;

  F high, low;

  Pair() = default;
  TWINLEAP_INLINE constexpr Pair(F leading, F rest) : high(leading), low(rest) {}
  /// For constants, which the compiler splits. In a step, any other double would cost double instructions.
  TWINLEAP_INLINE constexpr Pair(double x) : high(float(x)), low(float(x - float(x))) {}
  TWINLEAP_INLINE constexpr Pair(int n) : high(float(n)), low(float(n - (long long)float(n))) {}
  template <SameAs<F> Plain>
  TWINLEAP_INLINE constexpr Pair(const Plain& x) : high(x), low(0.0F) {}
  /// The same number in each lane.
  template <SameAs<float> Plain>
  explicit TWINLEAP_INLINE Pair(Pair<Plain> x) : high(x.high), low(x.low) {}

  explicit TWINLEAP_INLINE operator double() const {
    return abs(high) < infinity<F>() ? double(high) + low : high;
  }
  explicit TWINLEAP_INLINE operator float() const { return high; }
  explicit TWINLEAP_INLINE operator int() const { return int(high) + int(low); }

  /// a + b, exactly.
  static TWINLEAP_INLINE Pair sum(F a, F b) {
    const F rounded = a + b, from_b = rounded - a;
    return {rounded, (a - (rounded - from_b)) + (b - from_b)};
  }
  /// The same, for |a| >= |b|.
  static TWINLEAP_INLINE Pair ordered_sum(F a, F b) {
    const F rounded = a + b;
    return {rounded, b - (rounded - a)};
  }
  /// A result from its leading part and a correction. That of an infinite one is NaN, and is passed over.
  static TWINLEAP_INLINE Pair corrected(F leading, F correction) {
    return ordered_sum(leading, at_most(correction, F(0x1p106F)));
  }
  /// a b, not yet in the form of a pair.
  static TWINLEAP_INLINE Pair product(const Pair& a, const Pair& b) {
    const F rounded = a.high * b.high;
    return {rounded, fma(a.low, b.high, fma(a.high, b.low, fms(a.high, b.high, rounded)))};
  }

  /// It errs by a part of |a| + |b|, as if those had been rounded.
  friend TWINLEAP_INLINE Pair operator+(const Pair& a, const Pair& b) {
    const Pair highs = sum(a.high, b.high);
    return corrected(highs.high, highs.low + (a.low + b.low));
  }
  /// It errs by a part of the result, which compensated sums rely on.
  friend TWINLEAP_INLINE Pair operator-(const Pair& a, const Pair& b) {
    const Pair highs = sum(a.high, -b.high), lows = sum(a.low, -b.low);
    const Pair most = corrected(highs.high, highs.low + lows.high);
    return corrected(most.high, most.low + lows.low);
  }
  friend TWINLEAP_INLINE Pair operator-(const Pair& a) { return {-a.high, -a.low}; }
  friend TWINLEAP_INLINE Pair operator*(const Pair& a, const Pair& b) {
    const Pair raw = product(a, b);
    // An overflow leaves an infinite correction, which has to become NaN.
    return corrected(raw.high, fma(raw.high, F(0), raw.low));
  }
  friend TWINLEAP_INLINE Pair fma(const Pair& a, const Pair& b, const Pair& c) { return product(a, b) + c; }
  friend TWINLEAP_INLINE Pair fms(const Pair& a, const Pair& b, const Pair& c) { return fma(a, b, -c); }
  friend TWINLEAP_INLINE Pair fnma(const Pair& a, const Pair& b, const Pair& c) { return fma(-a, b, c); }

  /// A quotient that a float holds is exact.
  friend TWINLEAP_INLINE Pair operator/(const Pair& a, const Pair& b) {
    const F first = a.high / b.high;
    const F second = fnma(first, b.low, fnma(first, b.high, a.high) + a.low) / b.high;
    return ordered_sum(first, where(is_nan(second), F(0), second));
  }
  friend TWINLEAP_INLINE Pair quick_reciprocal(const Pair& x) {
    const F first = quick_reciprocal(x.high);
    const F error = at_most(fnma(first, x.low, fnma(first, x.high, F(1))), F(1));
    return ordered_sum(first, first * fma(error, error, error));
  }
  friend TWINLEAP_INLINE Pair reciprocal(const Pair& x) { return quick_reciprocal(x); }
  friend TWINLEAP_INLINE Pair sqrt(const Pair& x) {
    const F first = sqrt(x.high), rest = fnma(first, first, x.high) + x.low;
    return ordered_sum(first, at_most(rest * quick_reciprocal(first + first), first));
  }
  friend TWINLEAP_INLINE Pair floor(const Pair& x) {
    const F whole = floor(x.high);
    return corrected(whole, where(whole == x.high, floor(x.low), F(0)));
  }
  friend TWINLEAP_INLINE Pair abs(const Pair& x) {
    return {abs(x.high), where(x.high < F(0), -x.low, x.low)};
  }

  friend TWINLEAP_INLINE Mask operator<(const Pair& a, const Pair& b) {
    return either(a.high < b.high, both(a.high == b.high, a.low < b.low));
  }
  friend TWINLEAP_INLINE Mask operator<=(const Pair& a, const Pair& b) {
    return either(a.high < b.high, both(a.high == b.high, !(a.low > b.low)));
  }
  friend TWINLEAP_INLINE Mask operator==(const Pair& a, const Pair& b) {
    return both(a.high == b.high, !either(a.low<b.low, a.low> b.low));
  }
  friend TWINLEAP_INLINE Mask operator>(const Pair& a, const Pair& b) { return b < a; }
  friend TWINLEAP_INLINE Mask operator>=(const Pair& a, const Pair& b) { return b <= a; }
  friend TWINLEAP_INLINE Mask operator!=(const Pair& a, const Pair& b) { return !(a == b); }
  friend TWINLEAP_INLINE Mask is_nan(const Pair& x) { return is_nan(x.high); }

  friend TWINLEAP_INLINE Pair where(const Mask& condition, const Pair& yes, const Pair& no) {
    return {where(condition, yes.high, no.high), where(condition, yes.low, no.low)};
  }
  friend TWINLEAP_INLINE Pair larger(const Pair& a, const Pair& b) { return where(a > b, a, b); }
  friend TWINLEAP_INLINE Pair smaller(const Pair& a, const Pair& b) { return where(a < b, a, b); }

  friend TWINLEAP_INLINE F leading(const Pair& x) { return x.high; }
  friend TWINLEAP_INLINE Pair first_vector(const Pair& x) {
    return {first_vector(x.high), first_vector(x.low)};
  }
};

template <class F>
struct Traits<Pair<F>> {
  using Scalar = Pair<float>;
  using Plain = F;
  using Mask = MaskOf<F>;
  static constexpr int lanes = Traits<F>::lanes;
  static constexpr double epsilon = 0x1p-46;
  static constexpr int exponent_bits = Traits<float>::exponent_bits;
};

/// x times a power of two.
template <class F>
TWINLEAP_INLINE Pair<F> scaled(const Pair<F>& x, F power) {
  return {x.high * power, x.low * power};
}

template <class F>
TWINLEAP_INLINE Binary<Pair<F>> in_binary(Pair<F> x) {
  const Binary<F> high = in_binary(x.high);
  const F scale = high.fraction / x.high;
  return {{high.fraction, where(scale < infinity<F>(), x.low * scale, F(0))}, high.exponent};
}

#ifndef __CUDACC__
template <int... I>
struct Packing<Pair<float>, I...> {
  using Type = Pair<Pack<float, I...>>;
};

template <int... I>
TWINLEAP_INLINE Pair<float> lane(const Pair<Pack<float, I...>>& x, int index) {
  return {lane(x.high, index), lane(x.low, index)};
}

template <int... I>
TWINLEAP_INLINE void set_lane(Pair<Pack<float, I...>>& x, int index, Pair<float> value) {
  set_lane(x.high, index, value.high);
  set_lane(x.low, index, value.low);
}
#endif

}  // namespace twinleap::kernels
