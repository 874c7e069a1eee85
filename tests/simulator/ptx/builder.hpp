// Appends to a Program, and finds the slots for the names of one call of a function.
#pragma once

#include <map>
#include <optional>

#include "simulator/machine/operations.hpp"

namespace twinleap::simulator {

/// Where a variable lies: an offset in its window, or an address in the heap.
struct Location {
  Space space;
  Address address;
};

/// What the inlined calls of a kernel share.
struct Translation {
  const Module& module;
  const VariableAddresses& variables;
  Program program;
  std::uint32_t current = 0;  ///< The block that is being filled.
  std::unordered_map<const Declaration*, Location> shared_variables;

  BasicBlock& block() { return program.blocks[current]; }
  std::uint32_t new_block() {
    program.blocks.emplace_back();
    return program.blocks.size() - 1;
  }
};

class Builder {
 public:
  Builder(Translation& translation, const Function& function)
      : translation_(translation), function_(function) {}

  /// Sets the scope for names and the line for messages.
  void enter(const Statement& statement) { statement_ = &statement; }
  [[noreturn]] void reject(const std::string& problem = "an unknown instruction") const;
  const Operand& operand(std::size_t index) const;
  std::size_t operand_count() const { return statement_->operands.size(); }
  bool in_entry() const { return function_.is_entry; }

  Slot temporary() { return translation_.program.slot_count++; }
  Slot constant(std::uint64_t value);
  Slot source(const Operand& operand);
  Slot source(std::size_t index) { return source(operand(index)); }
  Slot destination(const Operand& operand);
  Slot destination(std::size_t index) { return destination(operand(index)); }

  /// Nothing for a register or a number.
  std::optional<Location> variable(const Operand& operand);
  Location locate(const Declaration& declaration);
  /// Makes a parameter of this call another name for the caller's variable.
  void bind(std::string_view parameter, Location location);

  static const Operation* find_operation(const std::string& key);
  void emit(Instruction instruction);
  void emit(const std::string& key, Slot result, const std::vector<Slot>& sources);
  /// As emit, into a new temporary.
  Slot compute(const std::string& key, const std::vector<Slot>& sources);
  void count(Kind kind) {
    ++translation_.block().kinds[kind];
    translation_.block().lines.push_back(statement_->line);
  }

 private:
  const Declaration* find_declaration(std::string_view name) const;
  std::optional<Slot> find_register(std::string_view name);
  std::optional<Slot> special_register(std::string_view name);

  Translation& translation_;
  const Function& function_;
  const Statement* statement_ = nullptr;
  std::map<std::pair<const Declaration*, std::uint32_t>, Slot> registers_;
  std::unordered_map<const Declaration*, Location> locations_;
};

class Opcode;
/// These return false when the instruction is not of their sort.
bool translate_access(Builder& builder, Opcode& opcode);
bool translate_collective(Builder& builder, Opcode& opcode);
/// Takes any other instruction, or rejects it.
void translate_computation(Builder& builder, Opcode& opcode);

}  // namespace twinleap::simulator
