#pragma once

#include "model/model.hpp"

namespace twinleap {

/// One of a model's data arrays, in the memory that kernels::DataArray points to.
struct KernelArray {
  std::vector<double> doubles;
  std::vector<float> floats;

  KernelArray(std::span<const double> numbers, Precision precision);

  /// Of this memory, or of a copy on a device.
  kernels::DataArray described_at(const double* doubles_there, const float* floats_there) const {
    return {doubles_there, floats_there, static_cast<kernels::Uint32>(doubles.size() - 1)};
  }
};

}  // namespace twinleap
