#include "cuda/library.hpp"

#include <algorithm>

namespace twinleap::gpu {
namespace {

constexpr std::size_t warp_size = 32;
/// A block keeps its registers until its last trajectory is done, so small blocks waste less.
constexpr int largest_block = 128;

std::size_t divide_up(std::size_t a, std::size_t b) { return (a + b - 1) / b; }

}  // namespace

Kernel::Kernel(CUfunction handle, std::string name, int multiprocessors)
    : handle_(handle), name_(std::move(name)), multiprocessors_(multiprocessors) {
  check(driver().best_block_size(&resident_blocks_, &block_size_, handle_, nullptr, 0, largest_block),
        "choosing the block size of " + name_);
  if (block_size_ == 0) check(cudaErrorLaunchOutOfResources, "choosing the block size of " + name_);
}

std::size_t Kernel::stack_bytes() const {
  int bytes = 0;
  check(driver().get_attribute(&bytes, CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES, handle_), "measuring " + name_);
  return bytes;
}

void Kernel::launch_packed(cudaStream_t stream, std::size_t threads, void** arguments) const {
  // Few threads are spread over all multiprocessors.
  const std::size_t fair_share = divide_up(threads, multiprocessors_ * warp_size) * warp_size;
  const std::size_t block = std::min<std::size_t>(block_size_, fair_share);
  check(driver().launch(handle_, divide_up(threads, block), 1, 1, block, 1, 1, 0, stream, arguments, nullptr),
        "launching " + name_);
}

Library::Library(const std::string& source, const CudaDevice& device)
    : multiprocessors_(device.multiprocessors),
      architecture_(architecture_for(10 * device.major + device.minor)),
      image_(compile(source, architecture_)),
      handle_(load_module(image_, "loading the kernels for " + architecture_.name())) {}

Kernel Library::kernel(const std::string& name) const {
  CUfunction kernel = nullptr;
  check(driver().get_function(&kernel, handle_.get(), name.c_str()), "finding " + name);
  return {kernel, name, multiprocessors_};
}

}  // namespace twinleap::gpu
