// The state behind the simulated runtime's functions.
#pragma once

#include <cuda.h>
#include <cuda_runtime_api.h>

#include <deque>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <optional>

#include "simulator/machine/program.hpp"
#include "simulator/violation.hpp"

/// Work is held back until the program waits for it, so that a missing synchronisation shows.
struct CUstream_st {
  int device = 0;
  bool destroyed = false;
  std::deque<std::function<void()>> held;
  std::uint64_t queued = 0;

  void push(std::function<void()> work) {
    held.push_back(std::move(work));
    ++queued;
  }
};

struct CUevent_st {
  int device = 0;
  bool destroyed = false;
  cudaStream_t stream = nullptr;  ///< Of the last record.
  std::uint64_t position = 0;
};

struct CUmod_st {
  bool destroyed = false;
  std::string text;
  std::optional<int> device;                          ///< What nvcc compiled is on every device.
  std::optional<twinleap::simulator::Module> module;  ///< Parsed when first needed.
  twinleap::simulator::VariableAddresses variables;
};

struct CUfunc_st {
  CUmodule library = nullptr;
  std::string name;
  std::optional<twinleap::simulator::Program> program;  ///< Translated when first launched.
};

namespace twinleap::simulator {

/// The variable TWINLEAP_SIMULATED_`name`. It is read each time, so that a test can change it.
std::string setting_text(const std::string& name);
std::uint64_t setting(const std::string& name, std::uint64_t otherwise);

constexpr int multiprocessors = 2, threads_a_multiprocessor = 1024;
constexpr std::size_t default_stack_bytes = 1024;
inline std::size_t memory_bytes() { return setting("MEMORY", std::size_t{1} << 30); }

struct SimulatedDevice {
  CUstream_st default_stream;
  std::size_t allocated_bytes = 0;
  std::size_t stack_bytes = default_stack_bytes;  ///< Of each thread that it can hold.
  cudaError_t fault = cudaSuccess;                ///< As on a GPU, it stays.

  /// What lies beyond the default comes out of the device's memory.
  cudaError_t resize_stacks(std::size_t bytes);
};

/// Handles point into the lists, which only grow, so that a stale one is caught.
struct Platform {
  std::mutex mutex;
  std::map<int, SimulatedDevice> devices;
  Heap heap;
  std::map<const char*, std::size_t> pinned;
  std::list<CUstream_st> streams;
  std::list<CUevent_st> events;
  std::list<CUmod_st> libraries;
  std::list<CUfunc_st> kernels;
  std::map<const void*, CUfunction> kernel_of;  ///< By handle, or by the address of its host function.
  std::map<std::string, Counts> counts;

  /// The one that the calling thread chose.
  static int& current_device();
  SimulatedDevice& device() { return devices[current_device()]; }
  CUstream_st& stream(cudaStream_t handle);
  /// Does the stream's work up to a position, and only what that depends on besides.
  void run(CUstream_st& stream, std::uint64_t position);
  cudaError_t synchronize(CUstream_st& stream);
  cudaError_t synchronize_device(int device);
};

Platform& platform();
cudaError_t& last_error();

/// The frame of each runtime function: one runs at a time, and an error is kept for cudaGetLastError.
template <class Body>
cudaError_t runtime_call(Body body) {
  const std::lock_guard lock(platform().mutex);
  const cudaError_t status = body(platform());
  if (status != cudaSuccess) last_error() = status;
  return status;
}

template <class Resource>
Resource& living(Resource* handle, const char* what) {
  if (handle == nullptr || handle->destroyed)
    violation(std::string("the use of a null or destroyed ") + what);
  return *handle;
}

}  // namespace twinleap::simulator
