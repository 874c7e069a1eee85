#pragma once

#include <cstddef>
#include <functional>

namespace twinleap {

/// Runs `work`, which must not throw, with that much stack. OpenMP's threads may have as little as 2 MB.
void with_stack(std::size_t bytes, const std::function<void()>& work);

}  // namespace twinleap
