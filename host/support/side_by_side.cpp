#include "support/side_by_side.hpp"

#include <atomic>
#include <future>

#include "support/notices.hpp"

namespace twinleap {

void run_side_by_side(const std::function<void()>& own, const std::function<void()>& other) {
  std::atomic<bool> abandoned = false;
  Options options;
  if (is_interruptible()) options.cancelled = [&] { return abandoned.load(); };
  std::future<std::vector<std::string>> warnings = std::async(std::launch::async, [&] {
    const Notices notices(options);
    other();
    return notices.warnings();
  });
  try {
    own();
    while (warnings.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready)
      interruption_point();
  } catch (...) {
    abandoned = true;
    throw;
  }
  for (const std::string& warning : warnings.get()) warn_once(warning);
}

}  // namespace twinleap
