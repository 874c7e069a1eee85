// float and double as real types: one trajectory, with bool for a mask. pack.hpp has the same names.
#pragma once

#include "kernels/portable.hpp"

namespace twinleap::kernels {

template <class Real>
struct Traits;

template <>
struct Traits<double> {
  using Scalar = double;
  using Plain = double;
  using Bits = Uint64;
  using Mask = bool;
  static constexpr int lanes = 1;
  static constexpr double epsilon = 0x1p-52;
  static constexpr int fraction_bits = 52, exponent_bits = 11;
};

template <>
struct Traits<float> {
  using Scalar = float;
  using Plain = float;
  using Bits = Uint32;
  using Mask = bool;
  static constexpr int lanes = 1;
  static constexpr double epsilon = 0x1p-23;
  static constexpr int fraction_bits = 23, exponent_bits = 8;
};

template <class Real>
using ScalarOf = typename Traits<Real>::Scalar;
/// The type of a number's leading part, which the processor has instructions for. Only that has bits.
template <class Real>
using PlainOf = typename Traits<Real>::Plain;
template <class Real>
using BitsOf = typename Traits<Real>::Bits;
template <class Real>
using MaskOf = typename Traits<Real>::Mask;

template <class T>
concept Number = Traits<T>::lanes == 1;

#ifdef __CUDACC__
#define TWINLEAP_LIBRARY(name) ::name
TWINLEAP_INLINE Uint64 to_bits(double x) { return __double_as_longlong(x); }
TWINLEAP_INLINE Uint32 to_bits(float x) { return __float_as_uint(x); }
TWINLEAP_INLINE double from_bits(Uint64 x) { return __longlong_as_double(x); }
TWINLEAP_INLINE float from_bits(Uint32 x) { return __uint_as_float(x); }
// A GPU's registers hold half a double each.
TWINLEAP_INLINE Uint32 upper_half(double x) { return __double2hiint(x); }
TWINLEAP_INLINE Uint32 lower_half(double x) { return __double2loint(x); }
TWINLEAP_INLINE double with_upper_half(double x, Uint32 bits) {
  return __hiloint2double(bits, __double2loint(x));
}
#else
#define TWINLEAP_LIBRARY(name) __builtin_##name
TWINLEAP_INLINE Uint64 to_bits(double x) { return __builtin_bit_cast(Uint64, x); }
TWINLEAP_INLINE Uint32 to_bits(float x) { return __builtin_bit_cast(Uint32, x); }
TWINLEAP_INLINE double from_bits(Uint64 x) { return __builtin_bit_cast(double, x); }
TWINLEAP_INLINE float from_bits(Uint32 x) { return __builtin_bit_cast(float, x); }
TWINLEAP_INLINE Uint32 upper_half(double x) { return to_bits(x) >> 32; }
TWINLEAP_INLINE Uint32 lower_half(double x) { return Uint32(to_bits(x)); }
TWINLEAP_INLINE double with_upper_half(double x, Uint32 bits) {
  return from_bits(Uint64(bits) << 32 | lower_half(x));
}
#endif

// The functions that come from a library: CUDA's or C's here, SLEEF for packs.
// clang-format off
#define TWINLEAP_LIBRARY_FUNCTIONS(ONE, TWO)                                                   \
  ONE(cbrt) ONE(exp) ONE(expm1) ONE(log) ONE(log1p) ONE(log2) ONE(log10) ONE(asin) ONE(acos)   \
  ONE(atan) ONE(sinh) ONE(cosh) ONE(tanh) ONE(asinh) ONE(acosh) ONE(atanh) ONE(erf)            \
  TWO(pow) TWO(atan2)

#define TWINLEAP_RENAMED(ours, theirs)                                          \
  TWINLEAP_INLINE double ours(double x) { return TWINLEAP_LIBRARY(theirs)(x); } \
  TWINLEAP_INLINE float ours(float x) { return TWINLEAP_LIBRARY(theirs##f)(x); }
#define TWINLEAP_SCALAR_ONE(name) TWINLEAP_RENAMED(name, name)
#define TWINLEAP_SCALAR_TWO(name)                                                          \
  TWINLEAP_INLINE double name(double x, double y) { return TWINLEAP_LIBRARY(name)(x, y); } \
  TWINLEAP_INLINE float name(float x, float y) { return TWINLEAP_LIBRARY(name##f)(x, y); }

TWINLEAP_LIBRARY_FUNCTIONS(TWINLEAP_SCALAR_ONE, TWINLEAP_SCALAR_TWO)
TWINLEAP_SCALAR_ONE(sqrt)
TWINLEAP_SCALAR_ONE(floor)
TWINLEAP_RENAMED(abs, fabs)
TWINLEAP_RENAMED(library_sin, sin)
TWINLEAP_RENAMED(library_cos, cos)
// clang-format on

TWINLEAP_INLINE double fma(double a, double b, double c) { return TWINLEAP_LIBRARY(fma)(a, b, c); }
TWINLEAP_INLINE float fma(float a, float b, float c) { return TWINLEAP_LIBRARY(fmaf)(a, b, c); }

/// a b - c
template <Number T>
TWINLEAP_INLINE T fms(T a, T b, T c) {
  return fma(a, b, -c);
}

/// c - a b
template <Number T>
TWINLEAP_INLINE T fnma(T a, T b, T c) {
  return fma(-a, b, c);
}

template <Number T>
TWINLEAP_INLINE T quick_reciprocal(T x) {
  return T(1) / x;
}

#ifdef __CUDACC__
/// To within an ulp, and with no branch. Numbers below the normal range count as 0, here and in the result.
TWINLEAP_INLINE float quick_reciprocal(float x) {
  asm("rcp.approx.ftz.f32 %0, %0;" : "+f"(x));
  return x;
}

TWINLEAP_INLINE double quick_reciprocal(double x) {
  double estimate;
  asm("rcp.approx.ftz.f64 %0, %1;" : "=d"(estimate) : "d"(x));
  const double first = fma(-x, estimate, 1.0), error = fma(first, first, first);
  // At 0 and at infinity the estimate is exact and its error NaN, for which any positive number will do. Read
  // as a float, the upper half of a NaN is NaN, and that of a true error is below 1.
  const float upper = ::fminf(from_bits(upper_half(error)), 1.0F);
  return fma(estimate, with_upper_half(error, to_bits(upper)), estimate);
}

TWINLEAP_INLINE double reciprocal(double x) { return quick_reciprocal(x); }

// Beside a constant, the compiler would make a minimum or a maximum of these, at twice the instructions.
TWINLEAP_INLINE double larger(double a, double b) {
  asm("{ .reg .pred p; setp.gt.f64 p, %1, %0; selp.f64 %0, %1, %0, p; }" : "+d"(b) : "d"(a));
  return b;
}

TWINLEAP_INLINE double smaller(double a, double b) {
  asm("{ .reg .pred p; setp.lt.f64 p, %1, %0; selp.f64 %0, %1, %0, p; }" : "+d"(b) : "d"(a));
  return b;
}
#endif

/// These two give b when either is NaN, as the CPU's instructions do.
template <Number T>
TWINLEAP_INLINE T larger(T a, T b) {
  return a > b ? a : b;
}

template <Number T>
TWINLEAP_INLINE T smaller(T a, T b) {
  return a < b ? a : b;
}

/// smaller(x, limit) for a limit that is not NaN, in one instruction on a GPU too.
TWINLEAP_INLINE float at_most(float x, float limit) {
#ifdef __CUDACC__
  return ::fminf(x, limit);
#else
  return smaller(x, limit);
#endif
}

template <class T>
TWINLEAP_INLINE T where(bool condition, T yes, T no) {
  return condition ? yes : no;
}

/// Unlike && and ||, these never branch.
TWINLEAP_INLINE bool both(bool a, bool b) { return (int(a) & int(b)) != 0; }
TWINLEAP_INLINE bool either(bool a, bool b) { return (int(a) | int(b)) != 0; }

TWINLEAP_INLINE bool any(bool condition) { return condition; }
TWINLEAP_INLINE bool any_bit(Uint64 bits, Uint64 among) { return (bits & among) != 0; }
TWINLEAP_INLINE bool any_bit(Uint32 bits, Uint32 among) { return (bits & among) != 0; }

TWINLEAP_INLINE bool lane(bool mask, int /*index*/) { return mask; }

template <Number T>
TWINLEAP_INLINE T lane(T x, int /*index*/) {
  return x;
}

template <Number T>
TWINLEAP_INLINE void set_lane(T& x, int /*index*/, T value) {
  x = value;
}

template <Number T>
TWINLEAP_INLINE T first_vector(T x) {
  return x;
}

}  // namespace twinleap::kernels
