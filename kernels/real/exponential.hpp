// The exponential's family in double, inlined for the rates. On the CPU a library's call empties the
// registers and takes one vector at a time. CUDA's own functions are inlined already, and only its pow is
// slow. The polynomials are Chebyshev fits. exp and log are within 1.5 ulp, and the hyperbolic ones within 3.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {
namespace exponential {

template <class Real>
constexpr bool is_double = is_same<ScalarOf<Real>, double>;
#ifdef __CUDACC__
template <class Real>
constexpr bool is_ours = false;
#else
template <class Real>
constexpr bool is_ours = is_double<Real>;
#endif

constexpr double ln2 = 0x1.62e42fefa39efp-1, rest_of_ln2 = 0x1.abc9e3b39803fp-56, log2_e = 1.4426950408889634;
/// Adding it rounds to a whole number, and leaves that in the lowest bits with the exponent's bias.
constexpr double rounder = 0x1.8p52 + 1023;

/// exp(r) - 1, for |r| <= ln(2)/2. The even and the odd terms do not wait for each other.
template <class Real>
TWINLEAP_INLINE Real near_zero(Real r) {
  const Real u = r * r;
  Real even = fma(u, Real(2.7620201591031547e-07), Real(2.4801521057868204e-05));
  Real odd = fma(u, Real(2.5100472505694996e-08), Real(2.7557268276905696e-06));
  even = fma(u, even, Real(0.0013888888917367081));
  odd = fma(u, odd, Real(0.00019841269863171557));
  even = fma(u, even, Real(0.041666666666623824));
  odd = fma(u, odd, Real(0.008333333333330039));
  even = fma(u, even, Real(0.5000000000000001));
  odd = fma(u, odd, Real(0.16666666666666669));
  return fma(u, fma(r, odd, even), r);
}

/// x - k ln(2)
template <class Real>
TWINLEAP_INLINE Real reduce(Real x, Real k) {
  return fnma(k, Real(rest_of_ln2), fnma(k, Real(ln2), x));
}

/// 2^k, from k + rounder.
template <class Real>
TWINLEAP_INLINE Real power_of_two(Real rounded) {
  return from_bits(to_bits(rounded) << 52);
}

/// exp(x) 2^Doublings, for any x. The scale comes as two factors, so that it underflows gradually.
template <int Doublings, class Real>
TWINLEAP_INLINE Real scaled_exp(Real x) {
  x = smaller(Real(712), larger(Real(-748), x));
  const Real twice_biased(rounder + 1023 + Doublings), rounded = fma(x, Real(log2_e), twice_biased);
  const BitsOf<Real> half = to_bits(rounded) >> 1;
  const Real first = from_bits(half << 52), second = from_bits((to_bits(rounded) - half) << 52);
  return fma(first, near_zero(reduce(x, rounded - twice_biased)), first) * second;
}

/// exp(x) - 1, for |x| < 709.
template <class Real>
TWINLEAP_INLINE Real moderate_expm1(Real x) {
  const Real rounded = fma(x, Real(log2_e), Real(rounder)), scale = power_of_two(rounded);
  return fma(scale, near_zero(reduce(x, rounded - Real(rounder))), scale - Real(1));
}

/// A positive, normal number's logarithm is doublings ln(2) + rest.
template <class Real>
struct Logarithm {
  Real doublings, rest;

  explicit TWINLEAP_INLINE Logarithm(Real x) {
    using Bits = BitsOf<Real>;
    const Bits root_of_half = to_bits(Real(0x1.6a09e667f3bcdp-1));
    const Bits shifted = to_bits(x) + (to_bits(Real(1)) - root_of_half);
    doublings = from_bits((shifted >> 52) | to_bits(Real(0x1.8p52))) - Real(rounder);
    // log(1 + f) = 2 atanh(s), and 2 s = f - s f.
    const Real f = from_bits((shifted & Bits(~Uint64(0) >> 12)) + root_of_half) - Real(1);
    const Real s = f / (f + Real(2)), u = s * s, v = u * u;
    Real even = fma(v, Real(0.14617807153417325), Real(0.1818289243253687));
    Real odd = fma(v, Real(0.15331611722055008), Real(0.22222211089379496));
    even = fma(v, fma(v, even, Real(0.28571428626253836)), Real(0.666666666666667));
    odd = fma(v, odd, Real(0.3999999999989889));
    rest = fma(s, fms(u, fma(u, odd, even), f), f);
  }
};

template <class Real>
TWINLEAP_INLINE MaskOf<Real> is_ordinary(Real x) {
  return x >= Real(0x1p-1022) && x < infinity<Real>();
}

template <class Real>
TWINLEAP_INLINE Real with_sign_of(Real x, Real size) {
  return from_bits(to_bits(size) | (to_bits(x) ^ to_bits(abs(x))));
}

template <class Real>
TWINLEAP_OUTLINE __attribute__((cold)) Real library_power(Real x, Real y) {
  return pow(x, y);
}

}  // namespace exponential

template <class Real>
TWINLEAP_INLINE Real quick_exp(Real x) {
  if constexpr (exponential::is_ours<Real>) {
    return exponential::scaled_exp<0>(x);
  } else {
    return exp(x);
  }
}

template <class Real>
TWINLEAP_INLINE Real quick_cosh(Real x) {
  if constexpr (exponential::is_ours<Real>) {
    const Real half = exponential::scaled_exp<-1>(abs(x));
    return half + Real(0.25) / half;
  } else {
    return cosh(x);
  }
}

template <class Real>
TWINLEAP_INLINE Real quick_tanh(Real x) {
  if constexpr (exponential::is_ours<Real>) {
    const Real size = smaller(Real(20), abs(x)), grown = exponential::moderate_expm1(size + size);
    return exponential::with_sign_of(x, grown / (grown + Real(2)));
  } else {
    return tanh(x);
  }
}

template <class Real>
TWINLEAP_INLINE Real quick_sinh(Real x) {
  if constexpr (exponential::is_ours<Real>) {
    const Real grown = exponential::moderate_expm1(abs(x));
    const Real result = exponential::with_sign_of(x, Real(0.5) * (grown + grown / (grown + Real(1))));
    const auto huge = abs(x) > Real(708);
    return rarely(huge) ? where(huge, sinh(x), result) : result;
  } else {
    return sinh(x);
  }
}

template <class Real>
TWINLEAP_INLINE Real quick_expm1(Real x) {
  if constexpr (exponential::is_ours<Real>) {
    const Real result = exponential::moderate_expm1(larger(Real(-40), x));
    const auto huge = x > Real(708);
    return rarely(huge) ? where(huge, expm1(x), result) : result;
  } else {
    return expm1(x);
  }
}

template <class Real>
TWINLEAP_INLINE Real quick_log(Real x) {
  using namespace exponential;
  if constexpr (is_ours<Real>) {
    const Logarithm<Real> parts(x);
    const Real result = fma(parts.doublings, Real(ln2), fma(parts.doublings, Real(rest_of_ln2), parts.rest));
    return rarely(!is_ordinary(x)) ? where(is_ordinary(x), result, log(x)) : result;
  } else {
    return log(x);
  }
}

/// Within 1.5 + |y| ulp, at any size of x. The rounding of x itself is worth |y|/2 of them.
template <class Real>
TWINLEAP_INLINE Real quick_power(Real x, Real y) {
  using namespace exponential;
  if constexpr (is_double<Real>) {
    const Logarithm<Real> parts(x);
    const Real rest = y * parts.rest, doublings = fma(rest, Real(log2_e), y * parts.doublings);
    const Real rounded = doublings + Real(rounder), scale = power_of_two(rounded);
    const Real left = fma(fms(y, parts.doublings, rounded - Real(rounder)), Real(ln2), rest);
    const Real result = fma(scale, near_zero(left), scale);
    const auto usual = is_ordinary(x) && abs(doublings) < Real(1020);
    return rarely(!usual) ? where(usual, result, library_power(x, y)) : result;
  } else {
    return pow(x, y);
  }
}

}  // namespace twinleap::kernels
