#include "cuda/driver.hpp"

#include <dlfcn.h>

#include "backend/backends.hpp"
#include "cuda/runtime.hpp"
#include "text/format.hpp"

namespace twinleap::gpu {
namespace {

template <class Function>
Function driver_function(const char* name) {
  void* library = nvidia_driver_library();
  void* function = library == nullptr ? nullptr : dlsym(library, name);
  if (function == nullptr)
    throw BackendUnavailable(
        fmt::format("cuda: the NVIDIA driver lacks {}\n    Install the driver again.", name));
  return reinterpret_cast<Function>(function);
}

}  // namespace

const DriverFunctions& driver() {
#define TWINLEAP_FROM_DRIVER(name) driver_function<decltype(&(name))>(#name)
  static const DriverFunctions functions{TWINLEAP_FROM_DRIVER(cuModuleLoadData),
                                         TWINLEAP_FROM_DRIVER(cuModuleUnload),
                                         TWINLEAP_FROM_DRIVER(cuModuleGetFunction),
                                         TWINLEAP_FROM_DRIVER(cuFuncGetAttribute),
                                         TWINLEAP_FROM_DRIVER(cuOccupancyMaxPotentialBlockSize),
                                         TWINLEAP_FROM_DRIVER(cuLaunchKernel)};
#undef TWINLEAP_FROM_DRIVER
  return functions;
}

// The driver and the runtime number their errors alike.
void check(CUresult status, std::string_view doing) { check(static_cast<cudaError_t>(status), doing); }

LoadedModule load_module(const std::string& image, std::string_view doing) {
  CUmodule module = nullptr;
  check(driver().load_module(&module, image.c_str()), doing);
  return LoadedModule(module);
}

}  // namespace twinleap::gpu
