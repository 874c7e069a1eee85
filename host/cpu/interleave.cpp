#include "cpu/interleave.hpp"

#include <algorithm>
#include <cstdlib>

namespace twinleap {

std::size_t interleaved_vectors(const KernelSource& source, const Toolchain& toolchain,
                                std::uint64_t members) {
  if (const char* chosen = std::getenv("TWINLEAP_VECTORS")) {
    return std::clamp(std::strtol(chosen, nullptr, 10), 1L, 8L);
  }
  if (members <= 2 * toolchain.vector_bytes() / source.real_bytes) return 1;
  return source.field_cost < 60 ? 4 : source.field_cost < 200 ? 2 : 1;
}

}  // namespace twinleap
