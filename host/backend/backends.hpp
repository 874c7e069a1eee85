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
  int floats_a_double = 0;  ///< How many float instructions take the time of a double one.
};

/// Never empty.
std::vector<CudaDevice> cuda_devices();

/// A handle of libcuda.so.1, or null.
void* nvidia_driver_library();
/// Where this holds, a user will want to hear why a run is not on a GPU.
bool has_nvidia_driver();

inline constexpr std::string_view cuda_libraries_remedy =
    "Add the CUDA toolkit's lib64 folder to LD_LIBRARY_PATH. If pip installed twinleap, its extra [cuda] "
    "brings "
    "the libraries of CUDA 13, and [cuda12] those of CUDA 12.";

struct KernelResources {
  std::string name;
  int registers = 0, stack_bytes = 0, spilled_bytes = 0;  ///< Of a thread.
  int resident_warps = 0, most_warps = 0;                 ///< Of a multiprocessor.
};

struct CompiledJob {
  int architecture = 0;  ///< 80 for sm_80.
  std::string source, cubin;
  std::vector<KernelResources> kernels;
};

/// These need the CUDA module and NVRTC, but no GPU and no driver.
std::vector<int> cuda_architectures();
CompiledJob compile_for_cuda(const Model& model, int architecture);

/// The compiler and the vector instructions that the cpu back end would use.
std::string describe_cpu_backend();

}  // namespace twinleap
