// What the simulator counts, and how a program that runs on it reads that.
#pragma once

#include <dlfcn.h>

#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

namespace twinleap::simulator {

/// Kinds of PTX instruction.
enum Kind : std::uint8_t {
  double_arithmetic,  ///< add, sub, mul, fma
  double_division,    ///< div, rcp, sqrt and rsqrt, each of which a GPU expands to about ten instructions
  double_other,       ///< comparisons, min, max, conversions, estimates
  float_arithmetic,
  float_division,
  float_other,
  integer,
  move,  ///< mov, selp, and neg and abs, which a GPU folds into the instruction that reads them
  control,
  global_access,
  local_access,
  shared_access,
  constant_access,  ///< constant memory and kernel parameters
  kind_count,
};

constexpr std::array<const char*, kind_count> kind_names{
    "f64 arithmetic", "f64 division", "f64 other", "f32 arithmetic", "f32 division", "f32 other", "integer",
    "move",           "control",      "global",    "local",          "shared",       "constant"};

struct Counts {
  std::uint64_t launches = 0;
  std::array<std::uint64_t, kind_count> issued{};  ///< Once a warp, however many of its lanes are active.
  std::uint64_t active_lanes = 0;                  ///< Summed over the issued instructions.
  std::uint64_t global_sectors = 0;                ///< Transactions of 32 bytes.
  std::vector<std::uint64_t> by_line;              ///< What `issued` counts, by the line of the PTX.
  /// What active_lanes would be if all the threads that the device holds were at work throughout. A block
  /// keeps its threads until its longest warp ends, and a launch keeps the device until its last block ends.
  std::uint64_t offered_lanes = 0;

  std::uint64_t instructions() const {
    return std::accumulate(issued.begin(), issued.end(), std::uint64_t{0});
  }
  double active_share() const { return static_cast<double>(active_lanes) / (32.0 * instructions()); }
  double resident_share() const {
    return static_cast<double>(active_lanes) / static_cast<double>(offered_lanes);
  }
};

using TakeCounts = void(const char* kernel, Counts* counts);

/// Null unless the process runs on the simulator and links the CUDA runtime.
inline TakeCounts* find_counter() {
  return reinterpret_cast<TakeCounts*>(dlsym(RTLD_DEFAULT, "twinleap_simulator_take_counts"));
}

/// The counts of the kernels of this name since the last call.
inline Counts take_counts(const char* kernel) {
  Counts counts;
  find_counter()(kernel, &counts);
  return counts;
}

}  // namespace twinleap::simulator
