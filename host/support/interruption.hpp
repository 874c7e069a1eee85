// Lets long work, such as reading a table, compiling or running, be cancelled from deep inside.
#pragma once

#include <chrono>
#include <functional>

namespace twinleap {

/// While it lives, interruption points on this thread ask `cancelled`. An empty function is never asked.
class InterruptionScope {
 public:
  explicit InterruptionScope(std::function<bool()> cancelled);
  InterruptionScope(const InterruptionScope&) = delete;
  InterruptionScope& operator=(const InterruptionScope&) = delete;
  ~InterruptionScope();

 private:
  friend void throw_if_cancelled();
  friend void interruption_point();
  friend bool is_interruptible();

  std::function<bool()> cancelled_;
  std::chrono::steady_clock::time_point next_question_;
  InterruptionScope* outer_;
};

/// Throws Cancelled when the thread's scope says so.
void throw_if_cancelled();
/// The same for a hot loop: it asks at most ten times a second.
void interruption_point();
bool is_interruptible();

}  // namespace twinleap
