#pragma once

#include <memory>
#include <string_view>

#include "kernels/cpu_queue.hpp"
#include "support/open_file.hpp"

namespace twinleap {

/// The functions of kernels/cpu_entry.hpp, from a shared library's bytes.
class LoadedKernel {
 public:
  using Range = void (*)(const kernels::Batch&, kernels::Uint32 first, kernels::Uint32 end);
  using Work = void (*)(const kernels::Batch&, const kernels::Queue&);

  explicit LoadedKernel(std::string_view library);

  Range start = nullptr, finish = nullptr;  ///< A job's second kernel has neither.
  Work advance = nullptr;

 private:
  File file_;  // The loader knows a library by its path, so the path must outlast the handle.
  std::unique_ptr<void, int (*)(void*)> handle_;
};

}  // namespace twinleap
