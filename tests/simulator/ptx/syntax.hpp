// A PTX module as it is written. The names point into its text.
#pragma once

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace twinleap::simulator {

enum class Space : std::uint8_t { generic, global, constant, shared, local, parameter, reg };

/// The space that a word such as "shared" names; `generic` for any other word.
Space space_named(std::string_view word);
/// The size of a type such as "f64"; 0 for any other word.
unsigned type_bytes(std::string_view word);

struct Declaration {
  std::string_view name;
  Space space = Space::reg;
  std::uint32_t bytes = 0, alignment = 1;
  std::uint32_t registers = 0;  ///< 12 in `%r<12>`.
  std::vector<std::uint8_t> initial;
};

struct Operand {
  std::string_view name;       ///< Empty for a number or a list.
  std::uint64_t number = 0;    ///< A number's bits, or the offset from a name.
  bool negated = false;        ///< `!p`
  std::vector<Operand> parts;  ///< `{a, b}`, `(a, b)` or `a|b`
};

struct Statement {
  std::string_view label;  ///< A statement is a label or an instruction.
  std::string_view opcode;
  Operand guard;
  std::vector<Operand> operands;
  std::uint32_t scope = 0, line = 0;
};

struct Scope {
  std::uint32_t parent = 0;
  std::unordered_map<std::string_view, Declaration> declarations;
  std::unordered_map<std::string_view, std::size_t> labels;  ///< To their statements.
};

struct Function {
  std::string_view name;
  bool is_entry = false;
  std::uint32_t most_threads = 1024;
  std::vector<std::string_view> results, parameters;  ///< Declared in scope 0.
  std::vector<Scope> scopes{1};
  std::vector<Statement> body;
};

struct Module {
  int target = 0;  ///< 75 for `.target sm_75`.
  std::unordered_map<std::string_view, Declaration> variables;
  std::unordered_map<std::string_view, Function> functions;
};

Module parse_ptx(std::string_view text);

}  // namespace twinleap::simulator
