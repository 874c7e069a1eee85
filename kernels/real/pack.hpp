// The CPU's real type: a few vectors side by side, a trajectory in each lane.
// Their operations are independent, so one vector's latency hides behind the others' work.
#pragma once

#include "kernels/real/vector.hpp"

namespace twinleap::kernels {

/// I is 0, 1, .., one for each vector. Expanding it in place of a loop keeps the vectors in registers.
template <class T, int... I>
struct PackMask {
  using Vector = decltype(native::Vector<T>{} < native::Vector<T>{});
  Vector v[sizeof...(I)];

  friend TWINLEAP_INLINE PackMask operator&&(const PackMask& a, const PackMask& b) {
    return {{(a.v[I] & b.v[I])...}};
  }
  friend TWINLEAP_INLINE PackMask operator||(const PackMask& a, const PackMask& b) {
    return {{(a.v[I] | b.v[I])...}};
  }
  friend TWINLEAP_INLINE PackMask operator!(const PackMask& a) { return {{~a.v[I]...}}; }
  friend TWINLEAP_INLINE PackMask both(const PackMask& a, const PackMask& b) { return a && b; }
  friend TWINLEAP_INLINE PackMask either(const PackMask& a, const PackMask& b) { return a || b; }
  friend TWINLEAP_INLINE bool any(const PackMask& a) {
    const Vector some = (a.v[I] | ...);
    return native::any_bit(some, some);
  }
  friend TWINLEAP_INLINE bool lane(const PackMask& a, int index) {
    return a.v[index / native::width<T>][index % native::width<T>] != 0;
  }
};

template <class T, int... I>
struct Pack {
  using Vector = native::Vector<T>;
  using Mask = PackMask<T, I...>;
  Vector v[sizeof...(I)];

  Pack() = default;
  // Copied as a block, a pack would stay in memory.
  TWINLEAP_INLINE Pack(const Pack& other) : v{other.v[I]...} {}
  TWINLEAP_INLINE Pack& operator=(const Pack& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    ((v[I] = other.v[I]), ...);
    return *this;
  }
  // Less 0, which keeps the sign of a zero.
  explicit TWINLEAP_INLINE Pack(T x) : v{(void(I), x - Vector{})...} {}
  template <class... Vectors>
  static TWINLEAP_INLINE Pack of(Vectors... vectors) {
    Pack pack;
    ((pack.v[I] = Vector(vectors)), ...);
    return pack;
  }

  // clang-format off
#define TWINLEAP_OPERATOR(op) \
  friend TWINLEAP_INLINE Pack operator op(const Pack& a, const Pack& b) { return of((a.v[I] op b.v[I])...); }
#define TWINLEAP_COMPARISON(op) \
  friend TWINLEAP_INLINE Mask operator op(const Pack& a, const Pack& b) { return {{(a.v[I] op b.v[I])...}}; }
#define TWINLEAP_PACK_ONE(name) \
  friend TWINLEAP_INLINE Pack name(const Pack& a) { return of(native::name(a.v[I])...); }
#define TWINLEAP_PACK_TWO(name) \
  friend TWINLEAP_INLINE Pack name(const Pack& a, const Pack& b) { return of(native::name(a.v[I], b.v[I])...); }

  TWINLEAP_OPERATOR(+) TWINLEAP_OPERATOR(-) TWINLEAP_OPERATOR(*) TWINLEAP_OPERATOR(/)
  TWINLEAP_OPERATOR(&) TWINLEAP_OPERATOR(|) TWINLEAP_OPERATOR(^)
  TWINLEAP_COMPARISON(<) TWINLEAP_COMPARISON(<=) TWINLEAP_COMPARISON(>) TWINLEAP_COMPARISON(>=)
  TWINLEAP_COMPARISON(==) TWINLEAP_COMPARISON(!=)
  TWINLEAP_LIBRARY_FUNCTIONS(TWINLEAP_PACK_ONE, TWINLEAP_PACK_TWO)
  TWINLEAP_PACK_ONE(sqrt) TWINLEAP_PACK_ONE(floor) TWINLEAP_PACK_TWO(larger) TWINLEAP_PACK_TWO(smaller)

  friend TWINLEAP_INLINE Pack operator-(const Pack& a) { return of(-a.v[I]...); }
  // clang-format on
  friend TWINLEAP_INLINE Pack operator<<(const Pack& a, int places) { return of((a.v[I] << places)...); }
  friend TWINLEAP_INLINE Pack operator>>(const Pack& a, int places) { return of((a.v[I] >> places)...); }

  friend TWINLEAP_INLINE Pack fma(const Pack& a, const Pack& b, const Pack& c) {
    return of(native::fma(a.v[I], b.v[I], c.v[I])...);
  }
  friend TWINLEAP_INLINE Pack fms(const Pack& a, const Pack& b, const Pack& c) {
    return of(native::fms(a.v[I], b.v[I], c.v[I])...);
  }
  friend TWINLEAP_INLINE Pack fnma(const Pack& a, const Pack& b, const Pack& c) {
    return of(native::fnma(a.v[I], b.v[I], c.v[I])...);
  }
  /// 1/x to within an ulp; on AVX-512 without the divider, by Newton's steps from an estimate.
  friend TWINLEAP_INLINE Pack quick_reciprocal(const Pack& x) {
#if TWINLEAP_VECTOR_BYTES == 64
    const Pack estimate = of(native::estimate_reciprocal(x.v[I])...);
    // At 0 and at infinity the estimate is exact and its error NaN, for which any number will do.
    const Pack error = smaller(fnma(x, estimate, Pack(1)), Pack(1));
    const Pack result = fma(estimate, error, estimate);
    return Traits<T>::fraction_bits > 28 ? fma(result, error * error, result) : result;
#else
    return Pack(1) / x;
#endif
  }
  friend TWINLEAP_INLINE Pack at_most(const Pack& x, const Pack& limit) { return smaller(x, limit); }
  friend TWINLEAP_INLINE Pack abs(const Pack& a) {
    using Bits = native::Vector<BitsOf<T>>;
    return of((Bits(a.v[I]) & (~BitsOf<T>(0) >> 1))...);
  }
  friend TWINLEAP_INLINE Pack where(const Mask& condition, const Pack& yes, const Pack& no) {
    return of((condition.v[I] ? yes.v[I] : no.v[I])...);
  }
  friend TWINLEAP_INLINE bool any_bit(const Pack& bits, const Pack& among) {
    return native::any_bit((bits.v[I] | ...), among.v[0]);
  }

  friend TWINLEAP_INLINE T lane(const Pack& a, int index) { return reinterpret_cast<const T*>(a.v)[index]; }
  friend TWINLEAP_INLINE void set_lane(Pack& a, int index, T value) {
    reinterpret_cast<T*>(a.v)[index] = value;
  }
  /// For a value that all vectors share. The compiler then computes what follows from it only once.
  friend TWINLEAP_INLINE Pack first_vector(const Pack& a) { return of((void(I), a.v[0])...); }
};

template <class T, int... I>
struct Traits<Pack<T, I...>> {
  using Scalar = T;
  using Plain = Pack<T, I...>;
  using Bits = Pack<BitsOf<T>, I...>;
  using Mask = PackMask<T, I...>;
  static constexpr int lanes = native::width<T> * sizeof...(I);
};

/// The real type that has a Scalar in each lane.
template <class Scalar, int... I>
struct Packing {
  using Type = Pack<Scalar, I...>;
};

template <class T, int... I>
TWINLEAP_INLINE Pack<BitsOf<T>, I...> to_bits(const Pack<T, I...>& x) {
  return Pack<BitsOf<T>, I...>::of(x.v[I]...);
}

template <class Bits, int... I>
TWINLEAP_INLINE auto from_bits(const Pack<Bits, I...>& x) {
  return Pack<decltype(from_bits(Bits{})), I...>::of(x.v[I]...);
}

}  // namespace twinleap::kernels
