#include <thrust/device_allocator.h>
#include <thrust/iterator/counting_iterator.h>

#include <cstdint>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "cuda/algorithms.hpp"

namespace twinleap::gpu {

struct IsRunning {
  const int* status;
  __device__ bool operator()(unsigned member) const { return status[member] == running_status; }
};

template <class Bits>
__global__ void gather(Columns to, Columns from, unsigned first, const unsigned* places, unsigned count) {
  const unsigned row = blockIdx.x * blockDim.x + threadIdx.x;
  if (row >= count) return;
  Bits* target = static_cast<Bits*>(to.numbers) + row;
  const Bits* source =
      static_cast<const Bits*>(from.numbers) + first + (places != nullptr ? places[row] : row);
  for (std::size_t column = 0; column < from.columns; ++column)
    target[column * to.rows] = source[column * from.rows];
}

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

cudaError_t gather_rows(const Columns& to, const Columns& from, unsigned first, const unsigned* places,
                        unsigned count, cudaStream_t stream) {
  if (count == 0) return cudaSuccess;
  constexpr unsigned block = 128;
  const unsigned blocks = (count + block - 1) / block;
  if (from.number_bytes == sizeof(std::uint32_t))
    gather<std::uint32_t><<<blocks, block, 0, stream>>>(to, from, first, places, count);
  else if (from.number_bytes == sizeof(std::uint64_t))
    gather<std::uint64_t><<<blocks, block, 0, stream>>>(to, from, first, places, count);
  else
    return cudaErrorInvalidValue;
  return cudaGetLastError();
}

}  // namespace twinleap::gpu
