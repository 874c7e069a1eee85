// The processor's widest vector, and the few operations for which the compilers' vector extensions have no
// operator. Builtins stand in for <immintrin.h>, which alone takes longer to compile than a small job.
#pragma once

#include "kernels/real/scalar.hpp"

#if defined(__AVX512DQ__)
#define TWINLEAP_VECTOR_BYTES 64
#define TWINLEAP_SLEEF_DOUBLE(name) Sleef_##name##d8_u10
#define TWINLEAP_SLEEF_FLOAT(name) Sleef_##name##f16_u10
#elif defined(__AVX2__)
#define TWINLEAP_VECTOR_BYTES 32
#define TWINLEAP_SLEEF_DOUBLE(name) Sleef_##name##d4_u10
#define TWINLEAP_SLEEF_FLOAT(name) Sleef_##name##f8_u10
#else
#define TWINLEAP_VECTOR_BYTES 16
#define TWINLEAP_SLEEF_DOUBLE(name) Sleef_##name##d2_u10
#define TWINLEAP_SLEEF_FLOAT(name) Sleef_##name##f4_u10
#endif

namespace twinleap::kernels::native {

template <class T, int Bytes = TWINLEAP_VECTOR_BYTES>
struct VectorType {
  using Type [[gnu::vector_size(Bytes)]] = T;
};

template <class T>
using Vector = typename VectorType<T>::Type;
using Doubles = Vector<double>;
using Floats = Vector<float>;

template <class T>
constexpr int width = TWINLEAP_VECTOR_BYTES / sizeof(T);

// clang-format off
#define TWINLEAP_VECTOR_ONE(name)                                                   \
  extern "C" [[gnu::const]] Doubles TWINLEAP_SLEEF_DOUBLE(name)(Doubles);           \
  extern "C" [[gnu::const]] Floats TWINLEAP_SLEEF_FLOAT(name)(Floats);              \
  TWINLEAP_INLINE Doubles name(Doubles x) { return TWINLEAP_SLEEF_DOUBLE(name)(x); } \
  TWINLEAP_INLINE Floats name(Floats x) { return TWINLEAP_SLEEF_FLOAT(name)(x); }
#define TWINLEAP_VECTOR_TWO(name)                                                                  \
  extern "C" [[gnu::const]] Doubles TWINLEAP_SLEEF_DOUBLE(name)(Doubles, Doubles);                 \
  extern "C" [[gnu::const]] Floats TWINLEAP_SLEEF_FLOAT(name)(Floats, Floats);                     \
  TWINLEAP_INLINE Doubles name(Doubles x, Doubles y) { return TWINLEAP_SLEEF_DOUBLE(name)(x, y); } \
  TWINLEAP_INLINE Floats name(Floats x, Floats y) { return TWINLEAP_SLEEF_FLOAT(name)(x, y); }

TWINLEAP_LIBRARY_FUNCTIONS(TWINLEAP_VECTOR_ONE, TWINLEAP_VECTOR_TWO)
// clang-format on

/// A scalar function in each lane. The compilers turn this into one instruction where there is one.
template <class V, class Function, class... More>
TWINLEAP_INLINE V by_lane(Function function, V x, More... more) {
  for (unsigned i = 0; i < sizeof(V) / sizeof(x[0]); ++i) x[i] = function(x[i], more[i]...);
  return x;
}

template <class V>
TWINLEAP_INLINE V floor(V x) {
  return by_lane([](auto a) { return kernels::floor(a); }, x);
}

#if TWINLEAP_VECTOR_BYTES > 16
// clang-format off
#define TWINLEAP_INSTRUCTION(name, operands, ...)                                          \
  V result;                                                                                \
  if constexpr (sizeof(result[0]) == 8) asm(name "pd " operands : "=v"(result) : __VA_ARGS__); \
  if constexpr (sizeof(result[0]) == 4) asm(name "ps " operands : "=v"(result) : __VA_ARGS__); \
  return result

template <class V> TWINLEAP_INLINE V sqrt(V x) { TWINLEAP_INSTRUCTION("vsqrt", "%1, %0", "v"(x)); }
template <class V> TWINLEAP_INLINE V larger(V a, V b) { TWINLEAP_INSTRUCTION("vmax", "%2, %1, %0", "v"(a), "v"(b)); }
template <class V> TWINLEAP_INLINE V smaller(V a, V b) { TWINLEAP_INSTRUCTION("vmin", "%2, %1, %0", "v"(a), "v"(b)); }
#else
template <class V> TWINLEAP_INLINE V sqrt(V x) { return by_lane([](auto a) { return kernels::sqrt(a); }, x); }
template <class V> TWINLEAP_INLINE V larger(V a, V b) { return a > b ? a : b; }
template <class V> TWINLEAP_INLINE V smaller(V a, V b) { return a < b ? a : b; }
// clang-format on
#endif

// g++ folds a sign into the instruction only when the negated value has no other use, so it is told.
// clang-format off
#if TWINLEAP_VECTOR_BYTES == 64
#define TWINLEAP_FUSED(ours, theirs)                                                                           \
  TWINLEAP_INLINE Doubles ours(Doubles a, Doubles b, Doubles c) { return __builtin_ia32_##theirs##pd512_mask(a, b, c, -1, 4); } \
  TWINLEAP_INLINE Floats ours(Floats a, Floats b, Floats c) { return __builtin_ia32_##theirs##ps512_mask(a, b, c, -1, 4); }
#elif TWINLEAP_VECTOR_BYTES == 32 && defined(__FMA__)
#define TWINLEAP_FUSED(ours, theirs)                                                                           \
  TWINLEAP_INLINE Doubles ours(Doubles a, Doubles b, Doubles c) { return __builtin_ia32_##theirs##pd256(a, b, c); } \
  TWINLEAP_INLINE Floats ours(Floats a, Floats b, Floats c) { return __builtin_ia32_##theirs##ps256(a, b, c); }
#endif
// clang-format on

#if __has_builtin(__builtin_elementwise_fma)
template <class V>
TWINLEAP_INLINE V fma(V a, V b, V c) {
  return __builtin_elementwise_fma(a, b, c);
}
#elif defined(TWINLEAP_FUSED)
TWINLEAP_FUSED(fma, vfmadd)
#else
template <class V>
TWINLEAP_INLINE V fma(V a, V b, V c) {
  return by_lane([](auto x, auto y, auto z) { return kernels::fma(x, y, z); }, a, b, c);
}
#endif

#if defined(TWINLEAP_FUSED) && !defined(__clang__)
TWINLEAP_FUSED(fms, vfmsub)
TWINLEAP_FUSED(fnma, vfnmadd)
#else
template <class V>
TWINLEAP_INLINE V fms(V a, V b, V c) {
  return fma(a, b, -c);
}

template <class V>
TWINLEAP_INLINE V fnma(V a, V b, V c) {
  return fma(-a, b, c);
}
#endif

#if TWINLEAP_VECTOR_BYTES == 64
/// 1/x to 14 bits.
template <class V>
TWINLEAP_INLINE V estimate_reciprocal(V x) {
  TWINLEAP_INSTRUCTION("vrcp14", "%1, %0", "v"(x));
}

template <class V>
TWINLEAP_INLINE bool any_bit(V bits, V among) {
  unsigned short lanes;
  asm("vptestmd %2, %1, %0" : "=k"(lanes) : "v"(bits), "v"(among));
  return lanes != 0;
}
#else
template <class V>
TWINLEAP_INLINE bool any_bit(V bits, V among) {
#if TWINLEAP_VECTOR_BYTES == 32
  return __builtin_ia32_ptestz256(Vector<long long>(bits), Vector<long long>(among)) == 0;
#else
  const auto words = Vector<Uint64>(bits & among);
  return (words[0] | words[1]) != 0;
#endif
}
#endif

}  // namespace twinleap::kernels::native
