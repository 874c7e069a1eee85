#include "cpu/interleave.hpp"

#include <algorithm>
#include <cstdlib>

namespace twinleap {

std::size_t interleaved_vectors(const KernelSource& source, const Toolchain& toolchain,
                                std::uint64_t members) {
  if (const char* chosen = std::getenv("TWINLEAP_VECTORS")) {
    return std::clamp(std::strtol(chosen, nullptr, 10), 1L, 8L);
  }
  // A cheap field is one chain of dependent instructions, and leaves registers for more chains.
  const double room = static_cast<double>(toolchain.vector_registers()) / 32;
  std::size_t useful = source.field_cost < 60 * room ? 3 : source.field_cost < 250 ? 2 : 1;
  // The more lanes, the more often one of them has an event, for which all do the bookkeeping.
  useful = std::min<std::size_t>(useful, source.events > 4 ? 1 : source.events > 1 ? 2 : 3);
  // Each vector adds to the compile time, which a small ensemble would not win back.
  constexpr std::size_t least_loads = 4;
  const std::uint64_t filled = members / (least_loads * toolchain.vector_bytes() / source.real_bytes);
  return std::clamp<std::uint64_t>(filled, 1, useful);
}

}  // namespace twinleap
