#include <thrust/device_allocator.h>
#include <thrust/iterator/counting_iterator.h>

#include <cub/device/device_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "cuda/algorithms.hpp"

namespace twinleap::gpu {

struct IsRunning {
  const int* status;
  __device__ bool operator()(unsigned member) const { return status[member] == running_status; }
};

void* allocate_on_device(std::size_t bytes) {
  try {
    return thrust::device_allocator<char>().allocate(bytes).get();
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void free_on_device(void* memory, std::size_t bytes) noexcept {
  // After a fault every call fails, and Thrust would end the process. The memory has gone with the context.
  if (cudaDeviceSynchronize() != cudaSuccess) return;
  thrust::device_allocator<char>().deallocate(thrust::device_ptr<char>(static_cast<char*>(memory)), bytes);
}

cudaError_t select_running(Scratch& scratch, const int* status, unsigned count, unsigned* live,
                           unsigned* live_count, cudaStream_t stream) {
  return cub::DeviceSelect::If(scratch.memory, scratch.bytes, thrust::counting_iterator<unsigned>(0), live,
                               live_count, static_cast<int>(count), IsRunning{status}, stream);
}

cudaError_t sum_progress(Scratch& scratch, const float* progress, unsigned count, double* sum,
                         cudaStream_t stream) {
  return cub::DeviceReduce::Sum(scratch.memory, scratch.bytes, progress, sum, static_cast<int>(count),
                                stream);
}

}  // namespace twinleap::gpu
