#include "cpu/interleave.hpp"

#include <algorithm>
#include <cstdlib>

namespace twinleap {
namespace {

/// A cheap field is one chain of dependent instructions, and leaves registers for more chains.
std::size_t vectors_in_registers(const KernelSource& source, const Toolchain& toolchain) {
  const std::size_t room = toolchain.vector_registers() / 4;
  if (source.field_cost > 250 || source.places > room + 4) return 1;
  return source.places <= 4 && source.field_cost < 8.0 * static_cast<double>(room) ? 3 : 2;
}

/// Stages wait in memory. A field with dear functions then gains from more chains even when it has many
/// places.
std::size_t vectors_of_stages(const KernelSource& source) {
  if (source.field_cost > 400 || source.places > 12) return 1;
  return source.places <= 6 || source.field_cost > 12.0 * static_cast<double>(source.places) ? 3 : 2;
}

}  // namespace

std::size_t interleaved_vectors(const KernelSource& source, const Toolchain& toolchain,
                                std::uint64_t members) {
  if (const char* chosen = std::getenv("TWINLEAP_VECTORS")) {
    return std::clamp(std::strtol(chosen, nullptr, 10), 1L, 8L);
  }
  std::size_t useful =
      source.keeps_stages ? vectors_of_stages(source) : vectors_in_registers(source, toolchain);
  // The more lanes, the more often one of them has an event, for which all do the bookkeeping.
  useful = std::min<std::size_t>(useful, source.events > 4 ? 1 : source.events > 1 ? 2 : 3);
  // Each vector adds to the compile time, which a small ensemble would not win back.
  constexpr std::size_t least_loads = 4;
  const std::uint64_t filled = members / (least_loads * toolchain.vector_bytes() / source.real_bytes);
  return std::clamp<std::uint64_t>(filled, 1, useful);
}

}  // namespace twinleap
