// The few functions of the NVIDIA driver that load and launch compiled kernels. The runtime has its own only
// from CUDA 12.8.
#pragma once

#include <cuda.h>

#include <memory>
#include <string>
#include <string_view>

namespace twinleap::gpu {

struct DriverFunctions {
  decltype(&cuModuleLoadData) load_module;
  decltype(&cuModuleUnload) unload_module;
  decltype(&cuModuleGetFunction) get_function;
  decltype(&cuFuncGetAttribute) get_attribute;
  decltype(&cuOccupancyMaxPotentialBlockSize) best_block_size;
  decltype(&cuLaunchKernel) launch;
};

/// Found when first needed, so that the module loads where there is no driver.
const DriverFunctions& driver();

/// Like the runtime's check.
void check(CUresult status, std::string_view doing);

struct ModuleUnload {
  void operator()(CUmodule module) const { driver().unload_module(module); }
};
using LoadedModule = std::unique_ptr<CUmod_st, ModuleUnload>;

/// Loads a cubin or PTX on the device that this thread last passed to use_device.
LoadedModule load_module(const std::string& image, std::string_view doing);

}  // namespace twinleap::gpu
