#include "codegen/kernel_data.hpp"

#include <cmath>

namespace twinleap {

KernelArray::KernelArray(std::span<const double> numbers, Precision precision) {
  doubles.reserve(numbers.size() + 1);
  doubles.assign(numbers.begin(), numbers.end());
  doubles.push_back(NAN);
  if (precision == Precision::float64) return;
  const std::size_t count = doubles.size();
  floats.resize(precision == Precision::float_float ? 2 * count : count);
  for (std::size_t i = 0; i < count; ++i) {
    floats[i] = static_cast<float>(doubles[i]);
    if (floats.size() > count && std::isfinite(floats[i]))
      floats[count + i] = static_cast<float>(doubles[i] - floats[i]);
  }
}

}  // namespace twinleap
