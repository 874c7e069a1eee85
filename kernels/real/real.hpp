// Arithmetic for any real type: a scalar on the GPU, a pack on the CPU.
// No lane's result depends on another lane: any() only skips work that no lane needs.
#pragma once

#include "kernels/real/scalar.hpp"
#ifndef __CUDACC__
#include "kernels/real/pack.hpp"
#endif

namespace twinleap::kernels {

template <class Real>
constexpr double epsilon = Traits<ScalarOf<Real>>::epsilon;
/// Whether it has more digits than float, and so needs the longer series and the finer searches.
template <class Real>
constexpr bool is_precise = epsilon<Real> < Traits<float>::epsilon;
template <class Real>
constexpr int fraction_bits = Traits<ScalarOf<Real>>::fraction_bits;
/// The sign's and the exponent's.
template <class Real>
constexpr int leading_bits = 1 + Traits<ScalarOf<Real>>::exponent_bits;
template <class Real>
constexpr int exponent_bias = (1 << (Traits<ScalarOf<Real>>::exponent_bits - 1)) - 1;

/// Near the least normal number, with a reciprocal that is finite.
template <class Real>
constexpr double tiny = exponent_bias<Real> > 1000 ? 1e-300 : 1e-37;

template <class Real>
TWINLEAP_INLINE Real infinity() {
  using Plain = PlainOf<Real>;
  return from_bits(BitsOf<Plain>(2 * exponent_bias<Real> + 1) << fraction_bits<Plain>);
}

template <class Real>
TWINLEAP_INLINE Real not_a_number() {
  using Plain = PlainOf<Real>;
  return from_bits(BitsOf<Plain>(4 * exponent_bias<Real> + 3) << (fraction_bits<Plain> - 1));
}

template <class Real>
TWINLEAP_INLINE Real leading(Real x) {
  return x;
}

/// fraction x 2^exponent, with the fraction's leading part in [1, 2).
template <class Real>
struct Binary {
  Real fraction, exponent;
};

/// For a positive number.
template <class Real>
TWINLEAP_INLINE Binary<Real> in_binary(Real x) {
  using Bits = BitsOf<Real>;
  const Real whole_numbers(1 / epsilon<Real>);
  const Bits bits = to_bits(x), fraction = (Bits(1) << fraction_bits<Real>)-Bits(1);
  const Real exponent = from_bits((bits >> fraction_bits<Real>) | to_bits(whole_numbers));
  return {from_bits((bits & fraction) | to_bits(Real(1))),
          exponent - (whole_numbers + Real(exponent_bias<Real>))};
}

template <class Real>
TWINLEAP_INLINE MaskOf<Real> is_nan(Real x) {
  return x != x;  // NOLINT(misc-redundant-expression)
}

template <class Real>
TWINLEAP_INLINE MaskOf<Real> every_lane() {
  return !MaskOf<Real>{};
}

/// For a branch that a sound trajectory seldom takes.
template <class Mask>
TWINLEAP_INLINE bool rarely(Mask condition) {
  return __builtin_expect(any(condition), 0);
}

template <class Mask, class Real>
TWINLEAP_INLINE void assign(Mask condition, Real& target, Real value) {
  target = where(condition, value, target);
}

/// The larger, and NaN for good once `value` has been NaN.
template <class Real>
TWINLEAP_INLINE Real worst(Real so_far, Real value) {
  return where(is_nan(value), value, larger(value, so_far));
}

/// 0, or NaN when one of point[First..Last) is not finite.
template <int First, int Last, class Real>
TWINLEAP_INLINE Real nan_unless_finite(const Real* point) {
  Real sum(0);
  TWINLEAP_UNROLL for (int i = First; i < Last; ++i) sum = fma(point[i], Real(0), sum);
  return sum;
}

/// A visitor for zip, which copies its second object's fields to the first in these lanes.
template <class Mask>
TWINLEAP_INLINE auto copy_in(Mask lanes) {
  return [lanes](auto& to, const auto& from) __attribute__((always_inline)) { assign(lanes, to, from); };
}

template <class Mask>
TWINLEAP_INLINE Mask differ(Mask a, Mask b) {
  return (a || b) && !(a && b);
}

// The operations of formulas that no library gives.

template <class Real>
TWINLEAP_INLINE Real reciprocal(Real x) {
  return Real(1) / x;
}

template <class Real>
TWINLEAP_INLINE Real sign(Real x) {
  return where(x > Real(0), Real(1), where(x < Real(0), Real(-1), x));
}

template <class Real>
TWINLEAP_INLINE Real ceil(Real x) {
  return -floor(-x);
}

template <class Real>
TWINLEAP_INLINE Real power(Real x, Real y) {
  return pow(x, y);
}

template <class Real>
TWINLEAP_INLINE Real min(Real a, Real b) {
  return where(is_nan(b), a, smaller(a, b));
}

template <class Real>
TWINLEAP_INLINE Real max(Real a, Real b) {
  return where(is_nan(b), a, larger(a, b));
}

template <class Real>
TWINLEAP_INLINE Real less(Real a, Real b) {
  return where(a < b, Real(1), Real(0));
}

template <class Real>
TWINLEAP_INLINE Real less_equal(Real a, Real b) {
  return where(a <= b, Real(1), Real(0));
}

template <class Real>
TWINLEAP_INLINE Real equal(Real a, Real b) {
  return where(a == b, Real(1), Real(0));
}

template <class Real>
TWINLEAP_INLINE Real select(Real condition, Real yes, Real no) {
  return where(condition != Real(0), yes, no);
}

}  // namespace twinleap::kernels
