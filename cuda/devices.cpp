#include "cuda/devices.hpp"

#include "cuda/nvrtc.hpp"
#include "cuda/runtime.hpp"
#include "text/format.hpp"

namespace twinleap::gpu {
namespace {

int count_devices() {
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
    throw BackendUnavailable(
        "cuda: the NVIDIA driver is missing\n    Install it if this machine has an NVIDIA GPU; nvidia-smi "
        "must work.");

  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return count;
  if (status == cudaSuccess || status == cudaErrorNoDevice)
    throw BackendUnavailable(
        "cuda: a device is missing: the driver finds no GPU\n    Check nvidia-smi and CUDA_VISIBLE_DEVICES, "
        "or use --backend cpu.");
  if (status == cudaErrorInsufficientDriver)
    throw BackendUnavailable(fmt::format(
        "cuda: the NVIDIA driver is too old: it supports CUDA {}.{}, and twinleap was built with {}.{}\n"
        "    Update the driver, or build twinleap with an older toolkit (12.0 or later).",
        driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10));
  throw BackendUnavailable(
      fmt::format("cuda: the NVIDIA driver does not start: {} ({})\n    Check nvidia-smi.",
                  cudaGetErrorString(status), cudaGetErrorName(status)));
}

CudaDevice describe_device(int index) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, index), "reading a device's properties");
  return {index,
          properties.name,
          properties.major,
          properties.minor,
          properties.multiProcessorCount,
          properties.totalGlobalMem,
          device_attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio, index)};
}

}  // namespace

std::vector<CudaDevice> usable_devices() {
  std::vector<CudaDevice> usable;
  CudaDevice device;
  for (int index = 0, count = count_devices(); index < count; ++index) {
    device = describe_device(index);
    if (10 * device.major + device.minor >= oldest_capability) usable.push_back(device);
  }
  if (usable.empty())
    throw BackendUnavailable(
        fmt::format("cuda: a recent device is missing: {} has compute capability {}.{}\n"
                    "    Use a GPU with 7.5 or more (Turing or later).",
                    device.name, device.major, device.minor));
  nvrtc_version();
  return usable;
}

CudaDevice open_device(int index) {
  std::vector<int> others;
  for (const CudaDevice& device : usable_devices()) {
    if (device.index != index) {
      others.push_back(device.index);
      continue;
    }
    const cudaError_t status = cudaSetDevice(index);
    if (status == cudaSuccess) return device;
    static_cast<void>(cudaGetLastError());
    throw BackendUnavailable(
        fmt::format("cuda: device {} ({}) cannot be used: {}\n    nvidia-smi shows who holds it.", index,
                    device.name, cudaGetErrorString(status)));
  }
  throw BackendUnavailable(
      fmt::format("cuda: device {} is missing\n    Choose among: {}.", index, fmt::join(others, ", ")));
}

int device_attribute(cudaDeviceAttr attribute, int index) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, attribute, index), "reading a device's properties");
  return value;
}

bool has_watchdog(int index) { return device_attribute(cudaDevAttrKernelExecTimeout, index) != 0; }

}  // namespace twinleap::gpu
