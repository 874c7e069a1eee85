#include "cpu/stack.hpp"

#include <ucontext.h>

#include <memory>

namespace twinleap {

void with_stack(std::size_t bytes, const std::function<void()>& work) {
  constexpr std::size_t always_there = 1 << 19;
  if (bytes <= always_there) return work();
  // makecontext passes only ints.
  static thread_local const std::function<void()>* pending = nullptr;
  pending = &work;
  const auto stack = std::make_unique_for_overwrite<std::byte[]>(bytes + always_there);
  ucontext_t caller{}, callee{};
  getcontext(&callee);
  callee.uc_stack = {.ss_sp = stack.get(), .ss_flags = 0, .ss_size = bytes + always_there};
  callee.uc_link = &caller;
  makecontext(
      &callee, [] { (*pending)(); }, 0);
  swapcontext(&caller, &callee);
}

}  // namespace twinleap
