#pragma once

#include <cuda_runtime_api.h>

#include <vector>

#include "backend/backends.hpp"

namespace twinleap::gpu {

constexpr int oldest_capability = 75;  // what algorithms.cu is built for

/// The devices that can run a job. With none, or without NVRTC, it throws BackendUnavailable.
std::vector<CudaDevice> usable_devices();

/// Makes a usable device current, or throws BackendUnavailable.
CudaDevice open_device(int index);

int device_attribute(cudaDeviceAttr attribute, int index);

/// Whether the system ends kernels that run for long, as it does where the GPU drives a display.
bool has_watchdog(int index);

}  // namespace twinleap::gpu
