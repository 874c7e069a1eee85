#include "cpu/interleave.hpp"

#include <algorithm>
#include <cstdlib>

namespace twinleap {

std::size_t interleaved_vectors(const KernelSource& source, const Toolchain& toolchain,
                                std::uint64_t members) {
  if (const char* chosen = std::getenv("TWINLEAP_VECTORS")) {
    return std::clamp(std::strtol(chosen, nullptr, 10), 1L, 8L);
  }
  // A cheap field is one chain of dependent instructions, and leaves registers for more chains. A stepper
  // that keeps its stages in memory needs fewer registers.
  const std::size_t room = source.keeps_stages ? 6 : toolchain.vector_registers() / 4;
  const bool is_cheap = source.keeps_stages || source.field_cost < 8.0 * static_cast<double>(room);
  std::size_t useful = source.places <= room && is_cheap ? 3 : source.places <= 2 * room ? 2 : 1;
  if (source.field_cost > 250) useful = std::min<std::size_t>(useful, source.places <= room ? 2 : 1);
  // The more lanes, the more often one of them has an event, for which all do the bookkeeping.
  useful = std::min<std::size_t>(useful, source.events > 4 ? 1 : source.events > 1 ? 2 : 3);
  // Each vector adds to the compile time, which a small ensemble would not win back.
  constexpr std::size_t least_loads = 4;
  const std::uint64_t filled = members / (least_loads * toolchain.vector_bytes() / source.real_bytes);
  return std::clamp<std::uint64_t>(filled, 1, useful);
}

}  // namespace twinleap
