#include "cuda/pacer.hpp"

#include <algorithm>

namespace twinleap::gpu {
namespace {

/// A member that ends idles its lane for half a launch on average, so this loses about 4% of the lanes.
constexpr double ending_share = 0.08;
/// Nothing foretells the first ending. A launch no longer than this share of the run so far bounds its cost.
constexpr double share_of_past = 0.25;
/// Launching, compacting and waiting take tens of microseconds, which cost more than idle lanes below this.
constexpr double shortest_seconds = 5e-4;
constexpr double most_attempts = 1 << 30;
/// Watchdogs allow about 2 s, but the display is frozen for as long as a launch runs.
constexpr double longest_with_watchdog = 0.02;

}  // namespace

double longest_launch(double slice_seconds, bool watchdog) {
  const double half = slice_seconds / 2;  // so the last launch overruns the slice by half at most
  return watchdog ? std::min(half, longest_with_watchdog) : half;
}

std::uint32_t Pacer::attempts(double longest_seconds) const {
  return static_cast<std::uint32_t>(
      std::clamp(std::min(wanted_, longest_seconds / seconds_per_attempt_), 1.0, most_attempts));
}

void Pacer::observe(const Launch& launch) {
  const double attempts = launch.attempts, measured = std::max(launch.seconds, 1e-9) / attempts;
  if (launch.paused) {
    seconds_per_attempt_ = std::max(seconds_per_attempt_, measured);
    return;
  }
  seconds_per_attempt_ = measured;
  attempted_ += attempts;

  double for_lanes = share_of_past * attempted_;
  if (launch.live_after < launch.live_before) {
    const double ended = 1 - static_cast<double>(launch.live_after) / static_cast<double>(launch.live_before);
    for_lanes = std::min(for_lanes, attempts * ending_share / ended);
  }
  wanted_ = std::min(2 * wanted_, std::max({for_lanes, fewest_attempts, shortest_seconds / measured}));
}

}  // namespace twinleap::gpu
