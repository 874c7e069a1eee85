// The instructions that compute, by opcode, and the handlers of those that do more.
#pragma once

#include <string>
#include <unordered_map>

#include "simulator/machine/program.hpp"

namespace twinleap::simulator {

struct Operation {
  Handler run;
  unsigned arity;
};

/// Keys are opcodes without rounding, `ftz` and `sat`, such as "fma.f64". Those that begin with an
/// underscore are steps of other instructions.
using OperationTable = std::unordered_map<std::string, Operation>;
void add_integer_operations(OperationTable& table);
void add_real_operations(OperationTable& table);

/// `detail` is an index of rounding_names.
void set_rounding(const Instruction& instruction, Warp& warp);
constexpr std::array<std::string_view, 4> rounding_names{"rn", "rz", "rm", "rp"};

/// The sources are a generic address and the values.
Handler load_handler(std::string_view type);
Handler store_handler(std::string_view type);
/// `detail` is an index of atomic_names.
Handler atomic_handler(std::string_view type);
constexpr std::array<std::string_view, 8> atomic_names{"add", "min", "max", "exch",
                                                       "cas", "and", "or",  "xor"};

/// Fails unless the lanes of the mask in the first source are here together, or have exited.
void require_convergence(const Instruction& instruction, Warp& warp);
/// The value of the first source in the lane that the second names; a negative number names the lane itself.
void read_lane(const Instruction& instruction, Warp& warp);
/// The mask of the active lanes whose predicate holds.
void ballot(const Instruction& instruction, Warp& warp);

}  // namespace twinleap::simulator
