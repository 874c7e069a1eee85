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

/// A matrix on the device, column after column, whose numbers have 4 or 8 bytes.
struct Columns {
  void* numbers = nullptr;
  std::size_t rows = 0, columns = 0, number_bytes = 0;
};

/// Copies `count` rows to the top of `to`: rows first + places[i], or with no places those from `first` on.
cudaError_t gather_rows(const Columns& to, const Columns& from, unsigned first, const unsigned* places,
                        unsigned count, cudaStream_t stream);

}  // namespace twinleap::gpu
