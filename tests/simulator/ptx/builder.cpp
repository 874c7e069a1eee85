#include "simulator/ptx/builder.hpp"

#include <algorithm>
#include <charconv>

#include "simulator/violation.hpp"

namespace twinleap::simulator {
namespace {

Address append_variable(std::uint32_t& used, const Declaration& declaration) {
  const std::uint32_t offset =
      (used + declaration.alignment - 1) / declaration.alignment * declaration.alignment;
  used = offset + declaration.bytes;
  return offset;
}

}  // namespace

void Builder::reject(const std::string& problem) const {
  violation(problem + " in '" + std::string(statement_->opcode) + "' (kernel " + translation_.program.name +
            ", PTX line " + std::to_string(statement_->line) + ")");
}

const Operand& Builder::operand(std::size_t index) const {
  if (index >= operand_count()) reject("too few operands");
  return statement_->operands[index];
}

Slot Builder::constant(std::uint64_t value) {
  if (value == 0) return zero_slot;
  Slot& slot = translation_.program.constants[value];
  if (slot == zero_slot) slot = temporary();
  return slot;
}

const Declaration* Builder::find_declaration(std::string_view name) const {
  for (std::uint32_t scope = statement_->scope;; scope = function_.scopes[scope].parent) {
    const auto& declarations = function_.scopes[scope].declarations;
    if (const auto found = declarations.find(name); found != declarations.end()) return &found->second;
    if (scope == 0) break;
  }
  const auto found = translation_.module.variables.find(name);
  return found == translation_.module.variables.end() ? nullptr : &found->second;
}

std::optional<Slot> Builder::find_register(std::string_view name) {
  const Declaration* declaration = find_declaration(name);
  std::uint32_t number = 0;
  if (declaration == nullptr) {
    const std::string_view family = name.substr(0, name.find_last_not_of("0123456789") + 1);
    std::from_chars(name.begin() + family.size(), name.end(), number);
    declaration = find_declaration(family);
    if (declaration == nullptr || number >= declaration->registers) return std::nullopt;
  }
  if (declaration->space != Space::reg) return std::nullopt;
  Slot& slot = registers_[{declaration, number}];
  if (slot == zero_slot) slot = temporary();
  return slot;
}

std::optional<Slot> Builder::special_register(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, Slot>, 4> vectors{{{"%tid.", thread_slots},
                                                                      {"%ntid.", block_size_slots},
                                                                      {"%ctaid.", block_slots},
                                                                      {"%nctaid.", grid_size_slots}}};
  for (const auto& [prefix, first] : vectors)
    if (name.starts_with(prefix) && name.back() >= 'x' && name.back() <= 'z')
      return first + (name.back() - 'x');
  if (name == "%laneid") return lane_slot;
  if (name == "%warpid") return warp_slot;
  if (name == "WARP_SZ") return constant(warp_lanes);
  const auto from_own_lane = [&](std::int64_t bits) {
    return compute("shl.b64", {constant(bits), lane_slot});
  };
  if (name == "%lanemask_eq") return from_own_lane(1);
  if (name == "%lanemask_ge") return from_own_lane(-1);
  if (name == "%lanemask_gt") return from_own_lane(-2);
  if (name == "%lanemask_lt") return compute("not.b64", {from_own_lane(-1)});
  if (name == "%lanemask_le") return compute("not.b64", {from_own_lane(-2)});
  return std::nullopt;
}

Location Builder::locate(const Declaration& declaration) {
  if (declaration.space == Space::global || declaration.space == Space::constant)
    return {declaration.space, translation_.variables.at(declaration.name)};
  Program& program = translation_.program;
  auto& known = declaration.space == Space::shared ? translation_.shared_variables : locations_;
  if (const auto found = known.find(&declaration); found != known.end()) return found->second;

  if (declaration.space == Space::shared)
    return known[&declaration] = {Space::shared, append_variable(program.shared_bytes, declaration)};
  const auto& parameters = function_.parameters;
  if (in_entry() && std::find(parameters.begin(), parameters.end(), declaration.name) != parameters.end())
    return known[&declaration] = {Space::parameter, append_variable(program.parameter_bytes, declaration)};
  // The arguments of calls live in the thread's frame too.
  return known[&declaration] = {Space::local, append_variable(program.local_bytes, declaration)};
}

void Builder::bind(std::string_view parameter, Location location) {
  locations_[&function_.scopes[0].declarations.at(parameter)] = location;
}

std::optional<Location> Builder::variable(const Operand& operand) {
  const Declaration* declaration = find_declaration(operand.name);
  if (declaration == nullptr || declaration->space == Space::reg) return std::nullopt;
  return locate(*declaration);
}

Slot Builder::source(const Operand& operand) {
  if (!operand.parts.empty()) reject("an unexpected list");
  if (operand.name.empty()) return constant(operand.number);
  std::optional<Slot> slot = find_register(operand.name);
  if (!slot) {
    if (const std::optional<Location> location = variable(operand))
      return constant(location->address + operand.number);
    slot = special_register(operand.name);
  }
  if (!slot) reject("the unknown name '" + std::string(operand.name) + "'");
  if (operand.negated) return compute("not.pred", {*slot});
  return operand.number == 0 ? *slot : compute("add.u64", {*slot, constant(operand.number)});
}

Slot Builder::destination(const Operand& operand) {
  if (operand.name == "_") return discard_slot;
  const std::optional<Slot> slot = find_register(operand.name);
  if (!slot) reject("a destination that is no register");
  return *slot;
}

const Operation* Builder::find_operation(const std::string& key) {
  // Never destroyed: a program may launch kernels from its exit handlers.
  static const OperationTable* const table = [] {
    auto* all = new OperationTable;
    add_integer_operations(*all);
    add_real_operations(*all);
    return all;
  }();
  const auto found = table->find(key);
  return found == table->end() ? nullptr : &found->second;
}

void Builder::emit(Instruction instruction) {
  instruction.line = statement_->line;
  translation_.block().instructions.push_back(instruction);
}

void Builder::emit(const std::string& key, Slot result, const std::vector<Slot>& sources) {
  const Operation* operation = find_operation(key);
  if (operation == nullptr) reject();
  if (operation->arity != sources.size()) reject("a wrong number of operands");
  Instruction instruction{operation->run, result};
  std::copy(sources.begin(), sources.end(), instruction.sources.begin());
  emit(instruction);
}

Slot Builder::compute(const std::string& key, const std::vector<Slot>& sources) {
  const Slot result = temporary();
  emit(key, result, sources);
  return result;
}

}  // namespace twinleap::simulator
