// Inlined sin and cos, within 2.5 ulp. The libraries' own cost a call on the CPU and a table in memory on the
// GPU. The polynomials are minimax fits of the relative error.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

template <class Real>
struct SinCos {
  Real sin, cos;
};

namespace trigonometry {

/// The quick path serves fewer than 2^this multiples of the period's part.
template <class Real>
constexpr int range_bits = is_precise<Real> ? 40 : 14;

/// Adding it rounds to a whole number k, and leaves 2^range_bits + k in the lowest bits.
template <class Real>
constexpr double rounder = 1.5 / epsilon<Real> + double(Uint64(1) << range_bits<Real>);

/// Set bits here, in a rounded value, mean that it is out of range or not finite.
template <class Real>
TWINLEAP_INLINE BitsOf<Real> excess(Real rounded) {
  return to_bits(rounded) ^ to_bits(Real(1.5 / epsilon<Real>));
}

template <class Real>
TWINLEAP_INLINE bool out_of_range(Real rounded) {
  const BitsOf<Real> high(~BitsOf<ScalarOf<Real>>(0) << (range_bits<Real> + 1));
  return __builtin_expect(any_bit(excess(rounded), high), 0);
}

template <class Real>
TWINLEAP_INLINE bool needs_library(Real x, Real rounded) {
  // One instruction on a GPU: read as a float, the upper half of 2^40 is 60.
  if constexpr (is_same<Real, double>) return rarely(!(abs(from_bits(upper_half(x))) < 60));
  return out_of_range(rounded);
}

// clang-format off
TWINLEAP_COEFFICIENTS turns_a_radian[] = {0.3183098861837907, 2 * 0.3183098861837907};
TWINLEAP_COEFFICIENTS pieces_of_pi[2][3] = {{-0x1.921fb54442d18p+1, -0x1.1a62633145c07p-53, 0x1.f1976b7ed8fbcp-109},
                                            {-0x1.921fb54442d18p+0, -0x1.1a62633145c07p-54, 0x1.f1976b7ed8fbcp-110}};
TWINLEAP_COEFFICIENTS wide_sine[] = {-0.16666666666666666, 0.008333333333333186, -0.000198412698412062,
    2.755731921060738e-06, -2.505210682321129e-08, 1.6058937162596548e-10, -7.642924068656799e-13, 2.7204528355947788e-15};
TWINLEAP_COEFFICIENTS narrow_sine[] = {-0.1666666666666663, 0.00833333333332166, -0.00019841269829209496,
    2.7557313485332732e-06, -2.5050725848556844e-08, 1.5894926732498655e-10};
TWINLEAP_COEFFICIENTS narrow_cosine[] = {0.04166666666666646, -0.0013888888888860889, 2.4801587283519323e-05,
    -2.7557312967528425e-07, 2.0875563031200465e-09, -1.1352332850832325e-11};
// clang-format on

/// Parts/pi
template <int Parts, class Real>
TWINLEAP_INLINE Real inverse_part() {
  return Real(is_precise<Real> ? turns_a_radian[Parts - 1] : Parts * 0.3183098861837907);
}

/// x - k pi/Parts, with pi in three pieces, so that it stays precise near a zero.
template <int Parts, class Real>
TWINLEAP_INLINE Real reduce(Real x, Real k) {
  x = fma(k, Real(is_precise<Real> ? pieces_of_pi[Parts - 1][0] : -0x1.921fb6p+1 / Parts), x);
  x = fma(k, Real(is_precise<Real> ? pieces_of_pi[Parts - 1][1] : 0x1.777a5cp-24 / Parts), x);
  return fma(k, Real(is_precise<Real> ? pieces_of_pi[Parts - 1][2] : 0x1.ee59dap-49 / Parts), x);
}

template <class Real, int Terms>
TWINLEAP_INLINE Real polynomial(Real x, const double (&coefficients)[Terms]) {
  Real sum(coefficients[Terms - 1]);
  TWINLEAP_ALWAYS_UNROLL for (int i = Terms - 2; i >= 0; --i) sum = fma(sum, x, Real(coefficients[i]));
  return sum;
}

template <class Real, class... Higher>
TWINLEAP_INLINE Real polynomial(Real x, double lowest, Higher... higher) {
  if constexpr (sizeof...(Higher) == 0) {
    return Real(lowest);
  } else {
    return fma(polynomial(x, higher...), x, Real(lowest));
  }
}

/// Negates x where the lowest bit of `bits` is set.
template <class Real>
TWINLEAP_INLINE Real flip(Real x, BitsOf<Real> bits) {
  if constexpr (is_same<Real, double>) return with_upper_half(x, upper_half(x) ^ (Uint32(bits) << 31));
  return from_bits(to_bits(x) ^ (bits << (fraction_bits<Real> + leading_bits<Real> - 1)));
}

/// Whether the whole number in a rounded value is odd.
template <class Real>
TWINLEAP_INLINE MaskOf<Real> is_odd(Real rounded) {
  if constexpr (Number<Real>) return (to_bits(rounded) & 1) != 0;
  return flip(Real(1), to_bits(rounded)) < Real(0);
}

/// Adds the number of quarter turns that is in a rounded value.
template <class Real>
TWINLEAP_INLINE SinCos<Real> turned(const SinCos<Real>& near, Real rounded) {
  const BitsOf<Real> half_turns = to_bits(rounded) >> 1;
  const auto odd = is_odd(rounded);
  return {flip(where(odd, near.cos, near.sin), half_turns),
          flip(where(odd, -near.sin, near.cos), half_turns)};
}

/// The same in the fewest instructions of a GPU, which are of 32 bits.
TWINLEAP_INLINE SinCos<double> turned(const SinCos<double>& near, double rounded) {
  const Uint32 turns = lower_half(rounded) << 30;
  Uint32 lowest = lower_half(rounded) & 1;
  asm("" : "+r"(lowest));  // Else the compiler compares it with 1, in an instruction more.
  const bool odd = lowest != 0;
  const auto signed_by = [](double x, Uint32 bits) {
    return with_upper_half(x, upper_half(x) ^ (bits & 1U << 31));
  };
  return {signed_by(odd ? near.cos : near.sin, turns),
          signed_by(odd ? near.sin : near.cos, turns + (1U << 30))};
}

/// For |x| <= pi/2.
template <class Real>
TWINLEAP_INLINE Real sin_of_half_turn(Real x) {
  const Real u = x * x;
  if constexpr (is_precise<Real>) {
    return fma(x * u, polynomial(u, wide_sine), x);
  } else {
    return fma(x * u, polynomial(u, -0.166666593, 0.00833305966, -0.000198090888, 2.60458264e-06), x);
  }
}

/// For |x| <= pi/4.
template <class Real>
TWINLEAP_INLINE SinCos<Real> sincos_of_quarter_turn(Real x) {
  const Real u = x * x;
  if constexpr (is_precise<Real>) {
    return {fma(x * u, polynomial(u, narrow_sine), x),
            fma(fma(polynomial(u, narrow_cosine), u, Real(-0.5)), u, Real(1))};
  } else {
    return {fma(x * u, polynomial(u, -0.166666543, 0.00833214185, -0.000195126744), x),
            polynomial(u, 1, -0.499999997, 0.0416666192, -0.00138866455, 2.43801798e-05)};
  }
}

template <bool Cosine, class Real>
TWINLEAP_OUTLINE __attribute__((cold)) Real ask_library(Real x) {
  return Cosine ? library_cos(x) : library_sin(x);
}

template <bool Cosine, class Real>
TWINLEAP_OUTLINE __attribute__((cold)) void ask_library(Real& result, const Real& x, const Real& rounded) {
  for (int i = 0; i < Traits<Real>::lanes; ++i) {
    if (!out_of_range(lane(rounded, i))) continue;
    set_lane(result, i, ask_library<Cosine>(lane(x, i)));
  }
}

/// Replaces the lanes that are out of range. Only the arguments, which are copies, have to be in memory.
template <bool Cosine, class Real>
TWINLEAP_INLINE Real mend(Real result, Real x, Real rounded) {
  if constexpr (Number<Real>) {
    return ask_library<Cosine>(x);
  } else {
    ask_library<Cosine>(result, x, rounded);
    return result;
  }
}

/// With `Bounded`, an angle of 2^46 or more gives NaN in place of a call of the library.
template <bool Bounded, class Real>
TWINLEAP_INLINE Real whole_number_in(Real rounded, Real x) {
  if constexpr (Bounded) {
    const bool fits = abs(from_bits(upper_half(x))) < 104;  // The upper half of 2^46, read as a float.
    rounded = with_upper_half(rounded, fits ? upper_half(rounded) : ~0U);
  }
  return rounded - Real(rounder<Real>);
}

template <bool Cosine, bool Bounded, class Real>
TWINLEAP_INLINE Real one_of(Real x) {
  // cos x = sin(x + pi/2), with the quarter turn taken in the reduction.
  const Real rounded = Cosine ? fma(x, inverse_part<1, Real>(), Real(0.5)) + Real(rounder<Real>)
                              : fma(x, inverse_part<1, Real>(), Real(rounder<Real>));
  const Real whole = whole_number_in<Bounded>(rounded, x),
             rest = reduce<1>(x, Cosine ? whole - Real(0.5) : whole);
  const Real result = sin_of_half_turn(flip(rest, to_bits(rounded)));
  return !Bounded && needs_library(x, rounded) ? mend<Cosine>(result, x, rounded) : result;
}

template <bool Bounded, class Real>
TWINLEAP_INLINE SinCos<Real> both_of(Real x) {
  const Real rounded = fma(x, inverse_part<2, Real>(), Real(rounder<Real>));
  const SinCos<Real> result =
      turned(sincos_of_quarter_turn(reduce<2>(x, whole_number_in<Bounded>(rounded, x))), rounded);
  if (Bounded || !needs_library(x, rounded)) return result;
  return {mend<false>(result.sin, x, rounded), mend<true>(result.cos, x, rounded)};
}

}  // namespace trigonometry

// clang-format off
template <class Real> TWINLEAP_INLINE Real sin(Real x) { return trigonometry::one_of<false, false>(x); }
template <class Real> TWINLEAP_INLINE Real cos(Real x) { return trigonometry::one_of<true, false>(x); }
template <class Real> TWINLEAP_INLINE SinCos<Real> sincos(Real x) { return trigonometry::both_of<false>(x); }

// For the rates. On a GPU, a branch at each stage would cost a third more instructions. So in double, these
// give up on an angle above 7e13, whose last bit is worth a degree.
template <class Real> TWINLEAP_INLINE Real stage_sin(Real x) { return sin(x); }
template <class Real> TWINLEAP_INLINE Real stage_cos(Real x) { return cos(x); }
template <class Real> TWINLEAP_INLINE SinCos<Real> stage_sincos(Real x) { return sincos(x); }
#ifdef __CUDACC__
TWINLEAP_INLINE double stage_sin(double x) { return trigonometry::one_of<false, true>(x); }
TWINLEAP_INLINE double stage_cos(double x) { return trigonometry::one_of<true, true>(x); }
TWINLEAP_INLINE SinCos<double> stage_sincos(double x) { return trigonometry::both_of<true>(x); }
#endif
// clang-format on

/// The bits of sincos, and quicker for an angle that is nearly always below pi/4.
template <class Real>
TWINLEAP_INLINE SinCos<Real> sincos_of_small(Real x) {
  return rarely(abs(x) > Real(0.78125)) ? stage_sincos(x) : trigonometry::sincos_of_quarter_turn(x);
}

template <class Real>
TWINLEAP_INLINE Real tan(Real x) {
  const SinCos<Real> both = sincos(x);
  return both.sin / both.cos;
}

}  // namespace twinleap::kernels
