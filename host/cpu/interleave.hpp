#pragma once

#include "codegen/kernel_source.hpp"
#include "cpu/toolchain.hpp"

namespace twinleap {

/// How many vectors a thread advances side by side. It changes the speed and never the result.
std::size_t interleaved_vectors(const KernelSource& source, const Toolchain& toolchain,
                                std::uint64_t members);

}  // namespace twinleap
