// Compiles kernels with NVRTC. Nothing here needs a GPU or a driver.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace twinleap::gpu {

/// The option with which ptxas compiles a kernel again when it only just spills.
constexpr const char* register_thrift = "--register-usage-level=2";

struct Architecture {
  int number = 0;    ///< 80 for compute capability 8.0.
  bool ptx = false;  ///< Stop at PTX, and leave the rest to the driver.

  std::string name() const { return (ptx ? "compute_" : "sm_") + std::to_string(number); }
};

/// A cubin where NVRTC knows the device, and otherwise PTX for the newest architecture before it.
Architecture architecture_for(int capability, std::span<const int> known);

/// These load NVRTC when first called, and throw BackendUnavailable without it.
Architecture architecture_for(int capability);
std::vector<int> known_architectures();
std::string nvrtc_version();

/// The cubin or PTX of a source that may include kernel_headers(). It comes from the disk cache when it can.
std::string compile(const std::string& source, Architecture architecture);
/// What ptxas says of each kernel's registers, stack and spills, for sm_`number`.
std::string assembler_report(const std::string& source, int number);

}  // namespace twinleap::gpu
