#pragma once

#include <optional>

#include "backend/backends.hpp"

namespace twinleap {

/// Suggests pairs of floats, after a run of this length on these GPUs that they would have made much shorter.
std::optional<std::string> precision_advice(const Model& model, std::span<const CudaDevice> devices,
                                            double seconds);

}  // namespace twinleap
