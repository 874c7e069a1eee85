#pragma once

#include <bit>

#include "simulator/machine/program.hpp"

namespace twinleap::simulator {

/// What the warps of a thread block share.
struct ThreadBlock {
  const Program& program;
  Launch& launch;
  const Heap& heap;
  Counts& counts;
  Region shared;
  std::uint64_t number = 0;
};

/// Lanes that stand before the same block.
struct Path {
  std::uint32_t block;
  LaneMask lanes;
};

struct Warp {
  ThreadBlock& block;
  std::vector<Lanes> slots;
  Region local;  ///< One lane's frame after another.
  LaneMask active = 0, alive = 0;
  LaneMask at_barrier = 0;
  std::uint32_t barrier_block = 0;
  std::vector<Path> paths;  ///< That wait for their turn, the earliest block last.

  std::uint64_t* operator[](Slot slot) { return slots[slot].lane; }
  [[noreturn]] void fail(std::uint32_t line, unsigned lane, const std::string& problem);
};

template <class Visit>
[[gnu::always_inline]] inline void for_each_lane(LaneMask lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<unsigned>(std::countr_zero(lanes)));
}

/// The active lanes in which a predicate holds.
inline LaneMask lanes_where(Warp& warp, Slot predicate) {
  const std::uint64_t* values = warp[predicate];
  std::uint64_t holds = 0;
  if (std::has_single_bit(warp.active))
    return (values[std::countr_zero(warp.active)] & 1) != 0 ? warp.active : 0;
#pragma omp simd reduction(| : holds)
  for (std::uint64_t lane = 0; lane < warp_lanes; ++lane) holds |= (values[lane] & 1) << lane;
  return holds & warp.active;
}

}  // namespace twinleap::simulator
