// A kernel in the form that runs: calls inlined, names resolved, and each instruction a function pointer.
#pragma once

#include <string>
#include <unordered_map>

#include "simulator/counts.hpp"
#include "simulator/machine/memory.hpp"

namespace twinleap::simulator {

constexpr unsigned warp_lanes = 32;
using LaneMask = std::uint32_t;

/// A register of a warp. A value of any type lies in the low bits of its lane.
struct alignas(64) Lanes {
  std::uint64_t lane[warp_lanes];
};

using Slot = std::uint32_t;

/// The slots that every program has. Those of a vector are x, y and z in turn.
// clang-format off
enum FixedSlot : Slot {
  zero_slot, discard_slot, carry_slot, lane_slot, warp_slot,
  thread_slots, block_size_slots = thread_slots + 3, block_slots = block_size_slots + 3,
  grid_size_slots = block_slots + 3, fixed_slots = grid_size_slots + 3,
};
// clang-format on

struct Warp;
struct Instruction;
using Handler = void (*)(const Instruction&, Warp&);

/// One PTX instruction becomes one or a few of these.
struct Instruction {
  Handler run = nullptr;
  Slot result = discard_slot;
  std::array<Slot, 4> sources{};
  std::uint32_t line = 0;
  Space space = Space::generic;   ///< Of an access.
  std::uint8_t vector_bytes = 0;  ///< Of the whole access, on its first element; 0 on the others.
  std::uint8_t detail = 0;        ///< An atomic operation or a rounding mode.
};

struct BasicBlock {
  enum class End : std::uint8_t { jump, branch, barrier, exit, trap };

  std::vector<Instruction> instructions;
  End end = End::exit;
  Slot condition = zero_slot;
  std::uint32_t next = 0, taken = 0;  ///< `taken` is where a branch goes when its condition holds.
  std::uint32_t line = 0;             ///< Of the end.
  std::array<std::uint32_t, kind_count> kinds{};
  std::vector<std::uint32_t> lines;  ///< Of the instructions that `kinds` counts.
};

struct Program {
  struct Parameter {
    std::uint32_t offset, bytes;
  };

  std::string name;
  std::vector<BasicBlock> blocks;  ///< The first is the entry.
  Slot slot_count = fixed_slots;
  std::unordered_map<std::uint64_t, Slot> constants;
  std::vector<Parameter> parameters;
  std::uint32_t parameter_bytes = 0, shared_bytes = 0, local_bytes = 0, most_threads = 0;
};

using VariableAddresses = std::unordered_map<std::string_view, Address>;

Program translate(const Module& module, const Function& entry, const VariableAddresses& variables);

/// Orders the blocks so that lanes which part meet again if the earliest block always runs first.
void order_blocks(Program& program);
/// Lets registers that live within one block share slots, so that a long kernel's warp stays in the cache.
void share_slots(Program& program);

struct Launch {
  std::array<std::uint32_t, 3> grid, block;
  Region parameters;
  int device = 0;
  std::uint32_t resident_threads = 0;  ///< Of that device.
};

/// Runs the grid's blocks in order, and adds to `counts`.
void execute(const Program& program, Launch& launch, const Heap& heap, Counts& counts);

}  // namespace twinleap::simulator
