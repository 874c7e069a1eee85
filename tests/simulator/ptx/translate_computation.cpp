// Translates the instructions that compute. Modifiers become steps of their own around a plain operation.
#include "simulator/ptx/builder.hpp"
#include "simulator/ptx/opcode.hpp"

namespace twinleap::simulator {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

Kind computation_kind(const Opcode& opcode) {
  const auto has = [](const auto& words, std::string_view word) {
    return std::find(words.begin(), words.end(), word) != words.end();
  };
  if (is_among(opcode.name, {"mov", "selp"})) return move;
  const bool wide = has(opcode.types, "f64");
  if (!wide && !has(opcode.types, "f32")) return integer;
  if (is_among(opcode.name, {"neg", "abs"})) return move;
  if (is_among(opcode.name, {"add", "sub", "mul", "fma"})) return wide ? double_arithmetic : float_arithmetic;
  const bool estimate = has(opcode.modifiers, "approx") && (!wide || has(opcode.modifiers, "ftz"));
  if (!estimate && is_among(opcode.name, {"div", "rcp", "sqrt", "rsqrt"}))
    return wide ? double_division : float_division;
  return wide ? double_other : float_other;
}

class Computation {
 public:
  Computation(Builder& builder, Opcode& opcode) : builder_(builder), opcode_(opcode) {
    if (opcode.types.empty()) builder.reject();
    result_type_ = opcode.types.front();
    source_type_ = opcode.types.back();
  }

  void translate() {
    const std::string_view name = opcode_.name;
    if (name == "mov" && !builder_.operand(0).parts.empty()) return unpack();
    if (name == "mov" && !builder_.operand(1).parts.empty()) return pack();
    for (std::size_t i = 1; i < builder_.operand_count(); ++i) sources_.push_back(builder_.source(i));
    if (const bool sets_carry = opcode_.take("cc"); sets_carry || is_among(name, {"addc", "subc", "madc"}))
      return add_with_carry(sets_carry);

    Opcode whole = opcode_;
    if (builder_.operand(0).parts.empty() && name != "cvt") {
      const Operation* plain = Builder::find_operation(whole.take_rest());
      if (plain != nullptr && plain->arity == sources_.size())
        return builder_.emit(opcode_.take_rest(), builder_.destination(0), sources_);
    }
    flushes_ = opcode_.take("ftz");
    if (flushes_ && source_type_ == "f32")
      for (std::size_t i = 0; i < sources_.size() && (name != "setp" || i < 2); ++i)
        sources_[i] = builder_.compute("_flush.f32", {sources_[i]});
    if (name == "setp")
      compare();
    else
      round_result();
  }

 private:
  std::uint32_t part_bits(const Operand& whole) const {
    return 8 * type_bytes(result_type_) / whole.parts.size();
  }

  void unpack() {
    const Operand& parts = builder_.operand(0);
    const Slot whole = builder_.source(1);
    for (std::size_t i = 0; i < parts.parts.size(); ++i) {
      const Slot part = builder_.destination(parts.parts[i]);
      const std::uint32_t shift = i * part_bits(parts);
      if (shift == 0 || shift == 32)
        builder_.emit(shift == 0 ? "mov.b64" : "_upper.b32", part, {whole});
      else
        builder_.emit("shr.u64", part, {whole, builder_.constant(shift)});
    }
  }

  void pack() {
    const Operand& parts = builder_.operand(1);
    const std::uint32_t bits = part_bits(parts);
    Slot whole = builder_.source(parts.parts[0]);
    for (std::size_t i = 1; i < parts.parts.size(); ++i) {
      const Slot part = builder_.source(parts.parts[i]);
      const Slot result = i + 1 == parts.parts.size() ? builder_.destination(0) : builder_.temporary();
      if (bits == 32)
        builder_.emit("_pack.b32", result, {whole, part});
      else
        builder_.emit("bfi.b64", result, {part, whole, builder_.constant(i * bits), builder_.constant(bits)});
      whole = result;
    }
  }

  void add_with_carry(bool sets_carry) {
    if (sources_.size() != (opcode_.name.starts_with("mad") ? 3 : 2))
      builder_.reject("a wrong number of operands");
    const bool subtracts = opcode_.name.starts_with("sub");
    const Slot carry = opcode_.name.size() == 4 ? carry_slot : zero_slot;
    Slot a = sources_[0];
    const Slot b = sources_.back();
    if (sources_.size() == 3) {
      opcode_.name = "mul";
      a = builder_.compute(opcode_.take_rest(), {a, sources_[1]});
    }
    const std::string step = subtracts ? "sub.u64" : "add.u64";
    const Slot sum = builder_.compute(step, {builder_.compute(step, {a, b}), carry});
    if (sets_carry)
      builder_.emit((subtracts ? "_borrow.u" : "_carry.u") + result_type_.substr(1), carry_slot,
                    {a, b, carry});
    builder_.emit("mov.b64", builder_.destination(0), {sum});
  }

  /// setp, with its optional logic and second result.
  void compare() {
    constexpr std::array<std::string_view, 3> logics{"and", "or", "xor"};
    constexpr std::array<std::string_view, 4> unsigned_names{"lo", "ls", "hi", "hs"},
        names{"lt", "le", "gt", "ge"};
    if (const auto renamed = opcode_.take_one_of(unsigned_names))
      opcode_.modifiers.push_back(names[*renamed]);
    const std::optional<std::uint8_t> logic = opcode_.take_one_of(logics);
    if (sources_.size() != (logic ? 3 : 2)) builder_.reject("a wrong number of operands");
    const Slot holds = builder_.compute(opcode_.take_rest(), {sources_[0], sources_[1]});
    const auto combined = [&](Slot predicate) {
      return logic ? builder_.compute(std::string(logics[*logic]) + ".pred", {predicate, sources_[2]})
                   : predicate;
    };
    const Operand& result = builder_.operand(0);
    const Slot first = combined(holds);
    if (!result.parts.empty())
      builder_.emit("mov.pred", builder_.destination(result.parts[1]),
                    {combined(builder_.compute("not.pred", {holds}))});
    builder_.emit("mov.pred", builder_.destination(result.parts.empty() ? result : result.parts[0]), {first});
  }

  void round_result() {
    const bool real = result_type_[0] == 'f';
    const bool saturates = real && opcode_.take("sat");
    const std::uint8_t rounding = real ? opcode_.take_one_of(rounding_names).value_or(0) : 0;
    if (real) opcode_.ignore({"approx", "full"});
    const Slot result = builder_.destination(0);

    if (rounding != 0) builder_.emit({.run = set_rounding, .detail = rounding});
    if (opcode_.name == "cvt")
      convert(result);
    else
      apply(result);
    if (rounding != 0) builder_.emit({.run = set_rounding});
    if (flushes_ && result_type_ == "f32") builder_.emit("_flush.f32", result, {result});
    if (saturates) builder_.emit("_saturate." + result_type_, result, {result});
  }

  void apply(Slot result) {
    const bool of_three = is_among(opcode_.name, {"min", "max"}) && sources_.size() == 3;
    const std::string key = opcode_.take_rest();
    if (of_three) sources_ = {builder_.compute(key, {sources_[0], sources_[1]}), sources_[2]};
    builder_.emit(key, result, sources_);
  }

  void convert(Slot result) {
    if (source_type_[0] == 'f') {
      constexpr std::array<std::string_view, 4> to_integer{"rni", "rzi", "rmi", "rpi"};
      if (const auto mode = opcode_.take_one_of(to_integer))
        sources_ = {builder_.compute("_" + std::string(to_integer[*mode]) + "." + source_type_, sources_)};
      return builder_.emit("cvt." + result_type_ + "." + source_type_, result, sources_);
    }
    const Slot wide = builder_.compute("_extend." + source_type_, sources_);
    if (result_type_[0] == 'f')
      builder_.emit("cvt." + result_type_ + "." + source_type_[0] + "64", result, {wide});
    else
      builder_.emit("_extend." + result_type_, result, {wide});
  }

  Builder& builder_;
  Opcode& opcode_;
  std::string result_type_, source_type_;
  std::vector<Slot> sources_;
  bool flushes_ = false;
};

}  // namespace

void translate_computation(Builder& builder, Opcode& opcode) {
  builder.count(computation_kind(opcode));
  Computation(builder, opcode).translate();
}

}  // namespace twinleap::simulator
