#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace twinleap::bench {

/// The floating-point vector instructions that the calling thread executes in `work`, without moves, loads
/// and stores. It traps after every instruction, which works in a virtual machine with no counters and takes
/// microseconds each. Only x86-64 with AVX has an answer.
std::optional<std::uint64_t> count_vector_instructions(const std::function<void()>& work);

}  // namespace twinleap::bench
