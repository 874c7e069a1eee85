#pragma once

#include <memory>

#include "backend/engine.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

/// The model must outlive an engine. 0 threads means every core.
/// These throw BackendUnavailable when the machine lacks something, and the message says what.
std::unique_ptr<Engine> make_reference_engine(const Model& model, int threads);
std::unique_ptr<Engine> make_cpu_engine(const Model& model, int threads);
std::unique_ptr<Engine> make_cuda_engine(const Model& model, int device);

struct CudaDevice {
  int index = 0;
  std::string name;
  int major = 0, minor = 0, multiprocessors = 0;
  std::uint64_t memory_bytes = 0;
};

/// The machine has an NVIDIA driver or GPU that cannot serve, which its user will want to hear of.
class GpuUnusable : public BackendUnavailable {
 public:
  using BackendUnavailable::BackendUnavailable;
};

/// Never empty.
std::vector<CudaDevice> cuda_devices();
/// The compiler and the vector instructions that the cpu back end would use.
std::string describe_cpu_backend();

}  // namespace twinleap
