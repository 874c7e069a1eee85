// Floating-point instructions, after the PTX ISA. Where it only bounds the error, the result is the C
// library's.
#include <cfenv>
#include <cmath>
#include <limits>

#include "simulator/machine/lanewise.hpp"

namespace twinleap::simulator {
namespace {

template <class T>
T flush(T a) {
  return std::abs(a) < std::numeric_limits<T>::min() ? std::copysign(T{0}, a) : a;
}

/// A NaN loses to a number, and -0 is below +0.
template <class T>
[[gnu::always_inline]] inline T smaller(T a, T b) {
  const T equal = from_lane<T>(to_lane(a) | to_lane(b));
  const T unequal = ((a < b) | std::isnan(b)) ? a : b;
  return a == b ? equal : unequal;
}

/// The estimates in double read and write only the upper 32 bits.
double upper_half(double a) { return std::bit_cast<double>(std::bit_cast<U64>(flush(a)) >> 32 << 32); }

template <class Integer, class T>
Integer saturated(T a) {
  using Limits = std::numeric_limits<Integer>;
  if (std::isnan(a))
    return sizeof(T) == 8 || sizeof(Integer) == 8 ? Integer(U64{1} << (8 * sizeof(Integer) - 1)) : 0;
  if (a <= static_cast<T>(Limits::min())) return Limits::min();
  return a >= static_cast<T>(Limits::max()) ? Limits::max() : static_cast<Integer>(a);
}

template <class T>
void add_real_arithmetic(const OperationsOn& add) {
  add("add", lanewise<Use::common>([](T a, T b) { return a + b; }));
  add("sub", lanewise<Use::common>([](T a, T b) { return a - b; }));
  add("mul", lanewise<Use::common>([](T a, T b) { return a * b; }));
  add("div", lanewise<Use::common>([](T a, T b) { return a / b; }));
  add("fma", lanewise<Use::common>([](T a, T b, T c) { return std::fma(a, b, c); }));
  add("rcp", lanewise<Use::common>([](T a) { return 1 / a; }));
  add("sqrt", lanewise<Use::common>([](T a) { return std::sqrt(a); }));
  add("neg", lanewise<Use::common>([](T a) { return -a; }));
  add("abs", lanewise<Use::common>([](T a) { return std::abs(a); }));
  add("min", lanewise<Use::common>([](T a, T b) { return smaller(a, b); }));
  add("max", lanewise<Use::common>([](T a, T b) { return -smaller(-a, -b); }));
  add("copysign", lanewise<Use::common>([](T sign, T size) { return std::copysign(size, sign); }));
  add("min.NaN", lanewise([](T a, T b) { return std::isunordered(a, b) ? a + b : smaller(a, b); }));
  add("max.NaN", lanewise([](T a, T b) { return std::isunordered(a, b) ? a + b : -smaller(-a, -b); }));
  add("rsqrt", lanewise([](T a) { return static_cast<T>(1 / std::sqrt(double{a})); }));
  add("_flush", lanewise([](T a) { return flush(a); }));
  add("_saturate", lanewise([](T a) { return a > 0 ? std::min(a, T{1}) : T{0}; }));
}

template <class T>
void add_real_comparisons(const OperationsOn& add) {
  add("setp.eq", lanewise<Use::common>([](T a, T b) { return a == b; }));
  add("setp.lt", lanewise<Use::common>([](T a, T b) { return a < b; }));
  add("setp.le", lanewise<Use::common>([](T a, T b) { return a <= b; }));
  add("setp.gt", lanewise<Use::common>([](T a, T b) { return a > b; }));
  add("setp.ge", lanewise<Use::common>([](T a, T b) { return a >= b; }));
  add("setp.neu", lanewise<Use::common>([](T a, T b) { return a != b; }));
  add("setp.ltu", lanewise<Use::common>([](T a, T b) { return !(a >= b); }));
  add("setp.leu", lanewise<Use::common>([](T a, T b) { return !(a > b); }));
  add("setp.gtu", lanewise<Use::common>([](T a, T b) { return !(a <= b); }));
  add("setp.geu", lanewise<Use::common>([](T a, T b) { return !(a < b); }));
  add("setp.ne", lanewise([](T a, T b) { return std::islessgreater(a, b); }));
  add("setp.equ", lanewise([](T a, T b) { return !std::islessgreater(a, b); }));
  add("setp.nan", lanewise([](T a, T b) { return std::isunordered(a, b); }));
  add("setp.num", lanewise([](T a, T b) { return !std::isunordered(a, b); }));
  add("testp.finite", lanewise([](T a) { return std::isfinite(a); }));
  add("testp.infinite", lanewise([](T a) { return std::isinf(a); }));
  add("testp.number", lanewise([](T a) { return !std::isnan(a); }));
  add("testp.notanumber", lanewise([](T a) { return std::isnan(a); }));
}

template <class T>
void add_real_conversions(OperationTable& table, const std::string& type) {
  const OperationsOn from(table, {type});
  from("_rni", lanewise<Use::common>([](T a) { return std::rint(a); }));
  from("_rzi", lanewise([](T a) { return std::trunc(a); }));
  from("_rmi", lanewise([](T a) { return std::floor(a); }));
  from("_rpi", lanewise([](T a) { return std::ceil(a); }));
  from("cvt.f32", lanewise([](T a) { return static_cast<float>(a); }));
  from("cvt.f64", lanewise([](T a) { return static_cast<double>(a); }));
  from("cvt.s16", lanewise([](T a) { return saturated<S16>(a); }));
  from("cvt.u16", lanewise([](T a) { return saturated<U16>(a); }));
  from("cvt.s32", lanewise([](T a) { return saturated<S32>(a); }));
  from("cvt.u32", lanewise([](T a) { return saturated<U32>(a); }));
  from("cvt.s64", lanewise([](T a) { return saturated<S64>(a); }));
  from("cvt.u64", lanewise([](T a) { return saturated<U64>(a); }));
  const OperationsOn to(table, {type + ".s64"}), unsigned_to(table, {type + ".u64"});
  to("cvt", lanewise([](S64 a) { return static_cast<T>(a); }));
  unsigned_to("cvt", lanewise([](U64 a) { return static_cast<T>(a); }));
}

template <class T>
void add_real_type(OperationTable& table, const std::string& type) {
  add_real_arithmetic<T>({table, {type}});
  add_real_comparisons<T>({table, {type}});
  add_real_conversions<T>(table, type);
}

}  // namespace

void add_real_operations(OperationTable& table) {
  add_real_type<float>(table, "f32");
  add_real_type<double>(table, "f64");
  const OperationsOn single(table, {"f32"}), estimate(table, {"approx.ftz.f64"});
  single("ex2", lanewise([](float a) { return std::exp2(a); }));
  single("lg2", lanewise([](float a) { return std::log2(a); }));
  single("sin", lanewise([](float a) { return std::sin(a); }));
  single("cos", lanewise([](float a) { return std::cos(a); }));
  single("tanh", lanewise([](float a) { return std::tanh(a); }));
  estimate("rcp", lanewise([](double a) { return upper_half(1 / upper_half(a)); }));
  estimate("rsqrt", lanewise([](double a) { return upper_half(1 / std::sqrt(upper_half(a))); }));
}

void set_rounding(const Instruction& instruction, Warp& /*warp*/) {
  constexpr std::array modes{FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};
  std::fesetround(modes[instruction.detail]);
}

}  // namespace twinleap::simulator
