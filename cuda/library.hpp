#pragma once

#include <array>
#include <string>

#include "backend/backends.hpp"
#include "cuda/driver.hpp"
#include "cuda/nvrtc.hpp"
#include "cuda/runtime.hpp"

namespace twinleap::gpu {

/// A kernel that takes a thread an item. It lives as long as its Library.
class Kernel {
 public:
  Kernel(CUfunction handle, std::string name, int multiprocessors);

  /// Queues at least `threads` threads. The arguments' types must be the parameters' own.
  template <class... Arguments>
  void launch(cudaStream_t stream, std::size_t threads, Arguments... arguments) const {
    std::array<void*, sizeof...(Arguments)> pointers{static_cast<void*>(&arguments)...};
    launch_packed(stream, threads, pointers.data());
  }

  /// How many of its threads the device holds at once.
  std::size_t resident_threads() const { return static_cast<std::size_t>(resident_blocks_) * block_size_; }
  /// Of one thread, with the registers that it spills.
  std::size_t stack_bytes() const;

 private:
  void launch_packed(cudaStream_t stream, std::size_t threads, void** arguments) const;

  CUfunction handle_;
  std::string name_;
  int multiprocessors_, block_size_ = 0, resident_blocks_ = 0;
};

/// A source, compiled for the current device and loaded.
class Library {
 public:
  Library(const std::string& source, const CudaDevice& device);

  Kernel kernel(const std::string& name) const;
  Architecture architecture() const { return architecture_; }

 private:
  int multiprocessors_;
  Architecture architecture_;
  std::string image_;  ///< Outlives the handle, since the driver loads lazily.
  LoadedModule handle_;
};

}  // namespace twinleap::gpu
