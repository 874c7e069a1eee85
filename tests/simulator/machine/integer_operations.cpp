// Integer, bit and predicate instructions, after the PTX ISA. A predicate is the lowest bit of its lane.
#include <algorithm>

#include "simulator/machine/lanewise.hpp"

namespace twinleap::simulator {
namespace {

__extension__ using S128 = __int128;
__extension__ using U128 = unsigned __int128;

template <class T>
constexpr U32 width = 8 * sizeof(T);

template <class T>
T high_product(T a, T b) {
  using Wide = std::conditional_t<std::is_signed_v<T>, S128, U128>;
  return static_cast<T>(Wide{a} * Wide{b} >> width<T>);
}

constexpr U64 low_bits(U32 count) { return count >= 64 ? ~U64{0} : (U64{1} << count) - 1; }

template <class T>
T extract_field(T a, U32 start, U32 length) {
  start &= 0xff;
  length &= 0xff;
  if (length == 0) return 0;
  const U32 present = start < width<T> ? std::min(length, width<T> - start) : 0;
  const U64 field = present == 0 ? 0 : static_cast<U64>(a) >> start & low_bits(present);
  const bool negative = std::is_signed_v<T> && (a >> std::min(start + length - 1, width<T> - 1) & 1) != 0;
  return static_cast<T>(negative ? field | ~low_bits(present) : field);
}

U64 insert_field(U64 field, U64 into, U32 start, U32 length) {
  start &= 0xff;
  if (start >= 64) return into;
  const U64 place = low_bits(length & 0xff) << start;
  return (into & ~place) | (field << start & place);
}

template <class T>
T reverse_bits(T a) {
  T reversed = 0;
  for (U32 bit = 0; bit < width<T>; ++bit) reversed = reversed << 1 | (a >> bit & 1);
  return reversed;
}

constexpr U64 joined(U32 low, U32 high) { return U64{high} << 32 | low; }

U32 permute_bytes(U32 a, U32 b, U32 selectors) {
  U32 result = 0;
  for (U32 i = 0; i < 4; ++i) {
    const U32 selector = selectors >> 4 * i;
    const U32 byte = joined(a, b) >> 8 * (selector & 7) & 0xff;
    result |= ((selector & 8) != 0 ? (byte >> 7) * 0xff : byte) << 8 * i;
  }
  return result;
}

U32 look_up_logic(U32 a, U32 b, U32 c, U32 truth_table) {
  U32 result = 0;
  for (U32 row = 0; row < 8; ++row)
    if ((truth_table >> row & 1) != 0)
      result |= ((row & 4) != 0 ? a : ~a) & ((row & 2) != 0 ? b : ~b) & ((row & 1) != 0 ? c : ~c);
  return result;
}

/// Those whose low bits depend on the operands' low bits alone, so that one handler serves every width.
void add_any_width(OperationTable& table) {
  const OperationsOn number(table, {"s16", "u16", "s32", "u32", "s64", "u64"});
  number("add", lanewise<Use::common>([](U64 a, U64 b) { return a + b; }));
  number("sub", lanewise<Use::common>([](U64 a, U64 b) { return a - b; }));
  number("neg", lanewise([](U64 a) { return -a; }));
  number("mul.lo", lanewise<Use::common>([](U64 a, U64 b) { return a * b; }));
  number("mad.lo", lanewise<Use::common>([](U64 a, U64 b, U64 c) { return a * b + c; }));

  const OperationsOn bits(table, {"pred", "b16", "b32", "b64"});
  bits("and", lanewise<Use::common>([](U64 a, U64 b) { return a & b; }));
  bits("or", lanewise<Use::common>([](U64 a, U64 b) { return a | b; }));
  bits("xor", lanewise<Use::common>([](U64 a, U64 b) { return a ^ b; }));
  bits("not", lanewise<Use::common>([](U64 a) { return ~a; }));
  bits("shl", lanewise<Use::common>([](U64 a, U64 n) { return (n & 0xffffffc0) != 0 ? 0 : a << (n & 63); }));
  bits("bfi",
       lanewise([](U64 a, U64 b, U32 start, U32 length) { return insert_field(a, b, start, length); }));

  const OperationsOn any(
      table, {"pred", "b16", "s16", "u16", "b32", "s32", "u32", "f32", "b64", "s64", "u64", "f64"});
  any("mov", lanewise<Use::common>([](U64 a) { return a; }));
  any("selp", lanewise<Use::common>([](U64 a, U64 b, U64 p) { return b ^ ((a ^ b) & -(p & 1)); }));
}

template <class T, Use use = Use::common>
void add_integer_type(const OperationsOn& add) {
  using Wide = std::conditional_t<std::is_signed_v<T>, S64, U64>;
  add("_extend", lanewise<use>([](T a) { return a; }));
  add("setp.eq", lanewise<use>([](T a, T b) { return a == b; }));
  add("setp.ne", lanewise<use>([](T a, T b) { return a != b; }));
  add("setp.lt", lanewise<use>([](T a, T b) { return a < b; }));
  add("setp.le", lanewise([](T a, T b) { return a <= b; }));
  add("setp.gt", lanewise<use>([](T a, T b) { return a > b; }));
  add("setp.ge", lanewise([](T a, T b) { return a >= b; }));
  add("min", lanewise([](T a, T b) { return std::min(a, b); }));
  add("max", lanewise([](T a, T b) { return std::max(a, b); }));
  add("shr", lanewise([](T a, U32 n) { return n < 64 ? Wide{a} >> n : Wide{a} >> 63 >> 1; }));
  add("mul.hi", lanewise([](T a, T b) { return high_product(a, b); }));
  add("mad.hi", lanewise([](T a, T b, U64 c) { return high_product(a, b) + c; }));
  // A quotient by zero is unspecified, and no fault.
  add("div", lanewise([](T a, T b) { return b == 0 ? ~T{0} : static_cast<T>(S128{a} / b); }));
  add("rem", lanewise([](T a, T b) { return b == 0 ? a : static_cast<T>(S128{a} % b); }));
  add("bfe", lanewise([](T a, U32 start, U32 length) { return extract_field(a, start, length); }));
  if constexpr (sizeof(T) < 8) {
    add("mul.wide", lanewise([](T a, T b) { return Wide{a} * b; }));
    add("mad.wide", lanewise([](T a, T b, U64 c) { return Wide{a} * b + c; }));
  }
  if constexpr (std::is_signed_v<T>) {
    add("abs", lanewise([](T a) { return a < 0 ? -to_lane(a) : to_lane(a); }));
  } else {
    add("popc", lanewise([](T a) { return std::popcount(a); }));
    add("clz", lanewise([](T a) { return std::countl_zero(a); }));
    add("brev", lanewise([](T a) { return reverse_bits(a); }));
    add("bfind", lanewise([](T a) { return static_cast<S32>(std::bit_width(a)) - 1; }));
    add("bfind.shiftamt", lanewise([](T a) { return a == 0 ? -1 : std::countl_zero(a); }));
    add("_carry", lanewise([](T a, T b, T in) { return static_cast<U64>((U128{a} + b + in) >> width<T>); }));
    add("_borrow", lanewise([](T a, T b, T in) { return a < U128{b} + in; }));
  }
}

/// The lane that a shuffle reads, or -1 when that is outside the segment. `c` packs the segment and the
/// clamp.
S32 within_segment(S32 source, S32 lane, S32 c, bool upward) {
  const S32 segment = c >> 8 & 31, limit = (lane & segment) | (c & 31 & ~segment);
  return (upward ? source >= limit : source <= limit) ? source : -1;
}

void add_word_operations(const OperationsOn& add) {
  add("_pack", lanewise<Use::common>([](U64 low, U64 high) { return (low & 0xffffffff) | high << 32; }));
  add("_upper", lanewise<Use::common>([](U64 a) { return a >> 32; }));
  add("prmt", lanewise([](U32 a, U32 b, U32 selectors) { return permute_bytes(a, b, selectors); }));
  add("lop3", lanewise([](U32 a, U32 b, U32 c, U32 truth) { return look_up_logic(a, b, c, truth); }));
  add("shf.l.wrap", lanewise([](U32 a, U32 b, U32 n) { return joined(a, b) << (n & 31) >> 32; }));
  add("shf.r.wrap", lanewise([](U32 a, U32 b, U32 n) { return joined(a, b) >> (n & 31); }));
  add("shf.l.clamp", lanewise([](U32 a, U32 b, U32 n) { return joined(a, b) << std::min(n, 32U) >> 32; }));
  add("shf.r.clamp", lanewise([](U32 a, U32 b, U32 n) { return joined(a, b) >> std::min(n, 32U); }));
  add("_up", lanewise([](S32 lane, S32 b, S32 c) { return within_segment(lane - (b & 31), lane, c, true); }));
  add("_down",
      lanewise([](S32 lane, S32 b, S32 c) { return within_segment(lane + (b & 31), lane, c, false); }));
  add("_bfly",
      lanewise([](S32 lane, S32 b, S32 c) { return within_segment(lane ^ (b & 31), lane, c, false); }));
  add("_idx", lanewise([](S32 lane, S32 b, S32 c) {
        const S32 segment = c >> 8 & 31;
        return within_segment((lane & segment) | (b & 31 & ~segment), lane, c, false);
      }));
}

}  // namespace

void add_integer_operations(OperationTable& table) {
  add_any_width(table);
  add_integer_type<S16, Use::rare>({table, {"s16"}});
  add_integer_type<U16, Use::rare>({table, {"u16", "b16"}});
  add_integer_type<S32>({table, {"s32"}});
  add_integer_type<U32>({table, {"u32", "b32"}});
  add_integer_type<S64, Use::rare>({table, {"s64"}});
  add_integer_type<U64, Use::rare>({table, {"u64", "b64"}});
  add_word_operations({table, {"b32"}});
  table["_extend.s8"] = lanewise([](std::int8_t a) { return a; });
  table["_extend.u8"] = lanewise([](std::uint8_t a) { return a; });
}

}  // namespace twinleap::simulator
