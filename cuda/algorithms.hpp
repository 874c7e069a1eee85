// All that needs nvcc: Thrust's allocator and CUB's algorithms, behind plain functions.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>

namespace twinleap::gpu {

/// Uninitialised memory on the current device, or null when there is not enough.
void* allocate_on_device(std::size_t bytes);
void free_on_device(void* memory, std::size_t bytes) noexcept;

/// CUB's working memory. While `memory` is null, an algorithm only sets `bytes` to what it needs.
struct Scratch {
  void* memory = nullptr;
  std::size_t bytes = 0;
};

/// kernels::running. It stands here again so that a change to kernels/ does not wake the slow nvcc.
constexpr int running_status = -1;

/// Lists the places of the running members, in order.
cudaError_t select_running(Scratch& scratch, const int* status, unsigned count, unsigned* live,
                           unsigned* live_count, cudaStream_t stream);
cudaError_t sum_progress(Scratch& scratch, const float* progress, unsigned count, double* sum,
                         cudaStream_t stream);

}  // namespace twinleap::gpu
