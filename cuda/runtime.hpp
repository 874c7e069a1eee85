// The CUDA runtime with checked calls and owned resources.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "twinleap/error.hpp"

namespace twinleap::gpu {

class OutOfMemory : public Error {
 public:
  using Error::Error;
};

/// Throws OutOfMemory or Error. `doing` completes "cuda failed while ..".
void check(cudaError_t status, std::string_view doing);

/// The current device is a property of a host thread, so every way into the module begins with this.
void use_device(int device);

/// Of the current device, in bytes.
std::size_t free_memory();

template <auto destroy>
struct Destroyer {
  // This fails only after a fault, which the call that met it has reported.
  void operator()(auto* handle) const { static_cast<void>(destroy(handle)); }
};

using Stream = std::unique_ptr<CUstream_st, Destroyer<cudaStreamDestroy>>;
using Event = std::unique_ptr<CUevent_st, Destroyer<cudaEventDestroy>>;

Stream make_stream();
/// A thread that waits for it sleeps.
Event make_event();

struct DeviceFree {
  std::size_t bytes = 0;
  void operator()(void* memory) const;
};

/// Uninitialised memory on the current device, from Thrust.
template <class T>
using DeviceArray = std::unique_ptr<T, DeviceFree>;
/// Host memory that a copy can fill while kernels run.
template <class T>
using PinnedArray = std::unique_ptr<T, Destroyer<cudaFreeHost>>;

void* device_bytes(std::size_t bytes);
void* pinned_bytes(std::size_t bytes);

template <class T>
DeviceArray<T> device_array(std::size_t count) {
  return {static_cast<T*>(device_bytes(count * sizeof(T))), DeviceFree{count * sizeof(T)}};
}

template <class T>
PinnedArray<T> pinned_array(std::size_t count) {
  return PinnedArray<T>(static_cast<T*>(pinned_bytes(count * sizeof(T))));
}

/// Queues a copy between any two kinds of memory.
template <class T>
void copy(T* to, const T* from, std::size_t count, cudaStream_t stream) {
  if (count > 0) check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDefault, stream), "copying");
}

inline void clear(void* memory, std::size_t bytes, cudaStream_t stream) {
  if (bytes > 0) check(cudaMemsetAsync(memory, 0, bytes, stream), "clearing memory");
}

inline void wait_for(cudaStream_t stream) { check(cudaStreamSynchronize(stream), "running a kernel"); }

template <class T>
DeviceArray<T> upload(std::span<const T> values, cudaStream_t stream) {
  DeviceArray<T> array = device_array<T>(values.size());
  copy(array.get(), values.data(), values.size(), stream);
  wait_for(stream);
  return array;
}

}  // namespace twinleap::gpu
