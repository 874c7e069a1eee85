#include "cuda/stack_budget.hpp"

#include "cuda/devices.hpp"
#include "cuda/runtime.hpp"
#include "text/format.hpp"

namespace twinleap::gpu {
namespace {

constexpr std::size_t largest_stack_bytes = 512 << 10;  // on every GPU
/// Of the free memory. The members' states and rows need the rest.
constexpr double share_for_stacks = 0.75;

[[noreturn]] void refuse_stack(std::size_t bytes_a_thread, int device, const std::string& excess) {
  throw BackendUnavailable(
      fmt::format("cuda: the job is too large for device {}: a thread needs {:.0f} KB of stack, {}\n"
                  "    Take fewer variables, tangent vectors or copies, or use --backend cpu.",
                  device, static_cast<double>(bytes_a_thread) / 1e3, excess));
}

}  // namespace

StackBudget::StackBudget(std::size_t bytes_a_thread, int device) {
  if (bytes_a_thread > largest_stack_bytes)
    refuse_stack(bytes_a_thread, device, fmt::format("and may have {} KB", largest_stack_bytes / 1000));
  check(cudaDeviceGetLimit(&earlier_bytes_, cudaLimitStackSize), "reading the size of the stacks");
  grows_ = bytes_a_thread > earlier_bytes_;
  if (!grows_) return;
  const double threads = static_cast<double>(device_attribute(cudaDevAttrMultiProcessorCount, device)) *
                         device_attribute(cudaDevAttrMaxThreadsPerMultiProcessor, device);
  const double needed = threads * static_cast<double>(bytes_a_thread - earlier_bytes_);
  const double room = share_for_stacks * static_cast<double>(free_memory());
  if (needed > room)
    refuse_stack(bytes_a_thread, device,
                 fmt::format("which for its {} threads takes {:.3g} GB, and there is room for {:.3g} GB",
                             threads, needed / 1e9, room / 1e9));
}

StackBudget::~StackBudget() {
  // Another engine's next launch makes the driver enlarge them again.
  if (grows_ && cudaDeviceSetLimit(cudaLimitStackSize, earlier_bytes_) != cudaSuccess)
    static_cast<void>(cudaGetLastError());
}

}  // namespace twinleap::gpu
