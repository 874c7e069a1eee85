// The runtime's functions for devices and errors.
#include "simulator/runtime/platform.hpp"

using namespace twinleap::simulator;

namespace {

/// Newer than any NVRTC, so that programs hand over PTX.
int capability() { return static_cast<int>(setting("CAPABILITY", 990)); }

cudaError_t check_device(int device) {
  const auto count = static_cast<int>(setting("DEVICES", 1));
  if (setting("DRIVER", CUDART_VERSION) / 1000 < CUDART_VERSION / 1000) return cudaErrorInsufficientDriver;
  if (count == 0) return cudaErrorNoDevice;
  return device >= 0 && device < count ? cudaSuccess : cudaErrorInvalidDevice;
}

int attribute_value(cudaDeviceAttr attribute) {
  switch (attribute) {
    case cudaDevAttrWarpSize: return warp_lanes;
    case cudaDevAttrMaxThreadsPerBlock: return 1024;
    case cudaDevAttrMaxThreadsPerMultiProcessor: return threads_a_multiprocessor;
    case cudaDevAttrMultiProcessorCount: return multiprocessors;
    case cudaDevAttrMaxGridDimX: return 0x7fffffff;
    case cudaDevAttrMaxSharedMemoryPerBlock: return 48 << 10;
    case cudaDevAttrComputeCapabilityMajor: return capability() / 10;
    case cudaDevAttrComputeCapabilityMinor: return capability() % 10;
    case cudaDevAttrSingleToDoublePrecisionPerfRatio: return 2;
    case cudaDevAttrKernelExecTimeout: return static_cast<int>(setting("WATCHDOG", 0));
    default: violation("the device attribute " + std::to_string(attribute) + " is not simulated");
  }
}

std::pair<const char*, const char*> name_and_meaning(cudaError_t error) {
  switch (error) {
    case cudaSuccess: return {"cudaSuccess", "no error"};
    case cudaErrorMemoryAllocation: return {"cudaErrorMemoryAllocation", "out of memory"};
    case cudaErrorInsufficientDriver: return {"cudaErrorInsufficientDriver", "the driver is too old"};
    case cudaErrorInvalidValue: return {"cudaErrorInvalidValue", "invalid argument"};
    case cudaErrorInvalidPtx: return {"cudaErrorInvalidPtx", "the PTX cannot be compiled"};
    case cudaErrorDevicesUnavailable: return {"cudaErrorDevicesUnavailable", "the device is busy"};
    case cudaErrorNoDevice: return {"cudaErrorNoDevice", "no device"};
    case cudaErrorInvalidDevice: return {"cudaErrorInvalidDevice", "no such device"};
    case cudaErrorSymbolNotFound: return {"cudaErrorSymbolNotFound", "no such symbol"};
    case cudaErrorNoKernelImageForDevice:
      return {"cudaErrorNoKernelImageForDevice", "only PTX can be simulated"};
    case cudaErrorLaunchOutOfResources:
      return {"cudaErrorLaunchOutOfResources", "too few resources for a launch"};
    case cudaErrorLaunchFailure: return {"cudaErrorLaunchFailure", "unspecified launch failure"};
    default: return {"cudaErrorUnknown", "unknown error"};
  }
}

}  // namespace

const char* cudaGetErrorName(cudaError_t error) { return name_and_meaning(error).first; }
const char* cudaGetErrorString(cudaError_t error) { return name_and_meaning(error).second; }
cudaError_t cudaPeekAtLastError() { return last_error(); }

cudaError_t cudaGetLastError() {
  const cudaError_t error = last_error();
  last_error() = cudaSuccess;
  return error;
}

cudaError_t cudaDriverGetVersion(int* driverVersion) {
  *driverVersion = static_cast<int>(setting("DRIVER", CUDART_VERSION));
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = check_device(0) == cudaSuccess ? static_cast<int>(setting("DEVICES", 1)) : 0;
  return runtime_call([](Platform&) { return check_device(0); });
}

CUresult cuDriverGetVersion(int* driverVersion) {
  return static_cast<CUresult>(cudaDriverGetVersion(driverVersion));
}

cudaError_t cudaSetDevice(int device) {
  if (setting_text("BUSY") == std::to_string(device)) return last_error() = cudaErrorDevicesUnavailable;
  if (check_device(device) == cudaSuccess) Platform::current_device() = device;
  return runtime_call([&](Platform&) { return check_device(device); });
}

cudaError_t cudaGetDevice(int* device) {
  *device = Platform::current_device();
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int device) {
  *value = attribute_value(attr);
  return runtime_call([&](Platform&) { return check_device(device); });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int device) {
  *prop = {};
  std::snprintf(prop->name, sizeof prop->name, "Simulated GPU");
  prop->major = attribute_value(cudaDevAttrComputeCapabilityMajor);
  prop->minor = attribute_value(cudaDevAttrComputeCapabilityMinor);
  prop->multiProcessorCount = multiprocessors;
  prop->totalGlobalMem = memory_bytes();
  return runtime_call([&](Platform&) { return check_device(device); });
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  return runtime_call([&](Platform& state) {
    *total = memory_bytes();
    *free = *total - std::min(*total, state.device().allocated_bytes);
    return state.device().fault;
  });
}

cudaError_t cudaDeviceGetLimit(size_t* pValue, cudaLimit limit) {
  if (limit != cudaLimitStackSize) violation("only the limit of the stack is simulated");
  return runtime_call([&](Platform& state) {
    *pValue = state.device().stack_bytes;
    return state.device().fault;
  });
}

cudaError_t cudaDeviceSetLimit(cudaLimit limit, size_t value) {
  if (limit != cudaLimitStackSize) violation("only the limit of the stack is simulated");
  return runtime_call([&](Platform& state) { return state.device().resize_stacks(value); });
}

cudaError_t cudaDeviceSynchronize() {
  return runtime_call([](Platform& state) { return state.synchronize_device(Platform::current_device()); });
}
