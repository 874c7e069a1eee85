#pragma once

#include "backend/backends.hpp"

namespace twinleap {

/// What the CUDA module exports, as the constant `twinleap_cuda_module`.
struct CudaModule {
  const char* version;  ///< Of twinleap. The two sides share C++ types, so it must match.
  std::vector<CudaDevice> (*devices)();
  std::unique_ptr<Engine> (*make_engine)(const Model& model, int device);
  std::vector<int> (*architectures)();
  CompiledJob (*compile)(const Model& model, int architecture);
};

}  // namespace twinleap
