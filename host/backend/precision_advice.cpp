#include "backend/precision_advice.hpp"

#include <algorithm>

#include "text/format.hpp"

namespace twinleap {

std::optional<std::string> precision_advice(const Model& model, std::span<const CudaDevice> devices,
                                            double seconds) {
  constexpr double long_run = 20, finest_tolerance = 1e-13;
  constexpr int slow = 32;  // A pair takes up to 16 instructions for one.
  if (model.precision != Precision::float64 || seconds < long_run || devices.empty()) return std::nullopt;
  if (model.tolerance && std::max(model.tolerance->relative, model.tolerance->absolute) < finest_tolerance)
    return std::nullopt;
  const CudaDevice& best = *std::ranges::min_element(devices, {}, &CudaDevice::floats_a_double);
  if (best.floats_a_double < slow) return std::nullopt;
  return fmt::format(
      "the {} runs double at 1/{} of the rate of float\n"
      "    \"precision\": \"float_float\" keeps about 14 digits, and should be faster there.",
      best.name, best.floats_a_double);
}

}  // namespace twinleap
