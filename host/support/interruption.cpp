#include "support/interruption.hpp"

#include <utility>

#include "twinleap/error.hpp"

namespace twinleap {
namespace {

thread_local InterruptionScope* innermost_scope = nullptr;

}  // namespace

InterruptionScope::InterruptionScope(std::function<bool()> cancelled)
    : cancelled_(std::move(cancelled)), outer_(std::exchange(innermost_scope, this)) {}

InterruptionScope::~InterruptionScope() { innermost_scope = outer_; }

bool is_interruptible() { return innermost_scope != nullptr && innermost_scope->cancelled_; }

void throw_if_cancelled() {
  if (is_interruptible() && innermost_scope->cancelled_()) throw Cancelled("interrupted");
}

void interruption_point() {
  if (!is_interruptible()) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < innermost_scope->next_question_) return;
  throw_if_cancelled();
  innermost_scope->next_question_ = now + std::chrono::milliseconds(100);
}

}  // namespace twinleap
