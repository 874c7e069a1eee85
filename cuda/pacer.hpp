#pragma once

#include <cstddef>
#include <cstdint>

namespace twinleap::gpu {

/// The seconds that one launch may take, when the driver loop wants an answer after `slice_seconds`.
double longest_launch(double slice_seconds, bool watchdog);

/// Chooses how many steps each launch of a batch attempts. Long launches hide their overhead; short ones
/// answer Ctrl-C, pass a watchdog, and let compaction give away the lanes of members that have ended.
class Pacer {
 public:
  struct Launch {
    std::uint32_t attempts = 0;
    double seconds = 0;
    std::size_t live_before = 0, live_after = 0;
    bool paused = false;  ///< Members waited for room to record, so the time says too little.
  };

  /// `seconds_per_attempt` is a cautious guess, which serves until the first launch has been timed.
  explicit Pacer(double seconds_per_attempt = 1) : seconds_per_attempt_(seconds_per_attempt) {}

  /// At least 1.
  std::uint32_t attempts(double longest_seconds) const;
  void observe(const Launch& launch);

 private:
  /// Fewer would mostly load and store the state.
  static constexpr double fewest_attempts = 8;
  double seconds_per_attempt_;
  double wanted_ = fewest_attempts, attempted_ = 0;
};

}  // namespace twinleap::gpu
