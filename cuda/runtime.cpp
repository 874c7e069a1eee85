#include "cuda/runtime.hpp"

#include "cuda/algorithms.hpp"
#include "text/format.hpp"

namespace twinleap::gpu {
namespace {

std::string_view remedy_for(cudaError_t status) {
  switch (status) {
    case cudaErrorMemoryAllocation: return "Free the GPU's memory (nvidia-smi shows who holds it)";
    case cudaErrorLaunchTimeout: return "Choose a GPU that drives no display";
    case cudaErrorUnsupportedPtxVersion: return "Update the NVIDIA driver to the CUDA toolkit's version";
    default: return "Check the GPU with nvidia-smi and run again";
  }
}

}  // namespace

void check(cudaError_t status, std::string_view doing) {
  if (status == cudaSuccess) return;
  static_cast<void>(cudaGetLastError());  // or CUB would take it for an error of its own
  const std::string message =
      fmt::format("cuda failed while {}: {} ({})\n    {}, or use --backend cpu.", doing,
                  cudaGetErrorString(status), cudaGetErrorName(status), remedy_for(status));
  if (status == cudaErrorMemoryAllocation) throw OutOfMemory(message);
  throw Error(message);
}

void use_device(int device) { check(cudaSetDevice(device), "selecting the device"); }

std::size_t free_memory() {
  std::size_t free = 0, total = 0;
  check(cudaMemGetInfo(&free, &total), "reading the free memory");
  return free;
}

Stream make_stream() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
  return Stream(stream);
}

Event make_event() {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming | cudaEventBlockingSync),
        "creating an event");
  return Event(event);
}

void DeviceFree::operator()(void* memory) const { free_on_device(memory, bytes); }

void* device_bytes(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  void* memory = allocate_on_device(bytes);
  if (memory == nullptr) {
    check(cudaDeviceSynchronize(), "allocating");  // Thrust reports an earlier fault as a lack of memory
    check(cudaErrorMemoryAllocation, fmt::format("allocating {} bytes", bytes));
  }
  return memory;
}

void* pinned_bytes(std::size_t bytes) {
  void* memory = nullptr;
  if (bytes > 0) check(cudaMallocHost(&memory, bytes), "allocating pinned memory");
  return memory;
}

}  // namespace twinleap::gpu
