#pragma once

#include <cstddef>

namespace twinleap::gpu {

/// At a kernel's first launch, however small, the driver sets a stack aside for every thread that the device
/// can hold, and keeps them. This checks that they fit, and gives them back at the end of its life.
class StackBudget {
 public:
  /// Throws BackendUnavailable. The device must be current, here and in the destructor.
  StackBudget(std::size_t bytes_a_thread, int device);
  StackBudget(const StackBudget&) = delete;
  StackBudget& operator=(const StackBudget&) = delete;
  ~StackBudget();

 private:
  std::size_t earlier_bytes_ = 0;
  bool grows_ = false;
};

}  // namespace twinleap::gpu
