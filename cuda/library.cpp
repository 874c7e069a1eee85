#include "cuda/library.hpp"

#include <cuda_runtime.h>

#include <algorithm>

namespace twinleap::gpu {
namespace {

constexpr std::size_t warp_size = 32;
/// A block keeps its registers until its last trajectory is done, so small blocks waste less.
constexpr int largest_block = 128;

std::size_t divide_up(std::size_t a, std::size_t b) { return (a + b - 1) / b; }

}  // namespace

Kernel::Kernel(cudaKernel_t handle, std::string name, int multiprocessors)
    : handle_(handle), name_(std::move(name)), multiprocessors_(multiprocessors) {
  check(cudaOccupancyMaxPotentialBlockSize(&resident_blocks_, &block_size_, handle_, 0, largest_block),
        "choosing the block size of " + name_);
  if (block_size_ == 0) check(cudaErrorLaunchOutOfResources, "choosing the block size of " + name_);
}

void Kernel::launch_packed(cudaStream_t stream, std::size_t threads, void** arguments) const {
  // Few threads are spread over all multiprocessors.
  const std::size_t fair_share = divide_up(threads, multiprocessors_ * warp_size) * warp_size;
  const std::size_t block = std::min<std::size_t>(block_size_, fair_share);
  check(cudaLaunchKernel(handle_, dim3(divide_up(threads, block)), dim3(block), arguments, 0, stream),
        "launching " + name_);
}

Library::Library(const std::string& source, const CudaDevice& device)
    : multiprocessors_(device.multiprocessors),
      architecture_(architecture_for(10 * device.major + device.minor)),
      image_(compile(source, architecture_)) {
  cudaLibrary_t library = nullptr;
  check(cudaLibraryLoadData(&library, image_.c_str(), nullptr, nullptr, 0, nullptr, nullptr, 0),
        "loading the kernels for " + architecture_.name());
  handle_.reset(library);
}

Kernel Library::kernel(const std::string& name) const {
  cudaKernel_t kernel = nullptr;
  check(cudaLibraryGetKernel(&kernel, handle_.get(), name.c_str()), "finding " + name);
  return {kernel, name, multiprocessors_};
}

}  // namespace twinleap::gpu
