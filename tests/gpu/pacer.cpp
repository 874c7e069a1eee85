// The pacer against a model of a GPU, whose speed is known.
#include "cuda/pacer.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace twinleap::test {
namespace {

struct PacedRun {
  int launches = 0;
  double longest_seconds = 0, overhead_share = 0, active_share = 0;
};

/// `alive` is the share of a million members that is left after so many steps.
PacedRun pace(double seconds_per_attempt, double limit, const std::function<double(double)>& alive) {
  constexpr double overhead = 40e-6, members = 1e6;
  gpu::Pacer pacer(30 * seconds_per_attempt);
  PacedRun run;
  double steps = 0, total_seconds = 0, issued = 0, useful = 0;
  for (; alive(steps) > 0; ++run.launches) {
    const std::uint32_t attempts = pacer.attempts(limit);
    const double before = alive(steps);
    for (std::uint32_t i = 0; i < attempts && alive(steps) > 0; ++i, ++steps) {
      useful += alive(steps);
      issued += before;
    }
    const double seconds = overhead + attempts * seconds_per_attempt * before;
    pacer.observe({attempts, seconds, static_cast<std::size_t>(members * before),
                   static_cast<std::size_t>(members * alive(steps))});
    run.longest_seconds = std::max(run.longest_seconds, seconds);
    total_seconds += seconds;
  }
  run.overhead_share = run.launches * overhead / total_seconds;
  run.active_share = useful / issued;
  return run;
}

double all_to_the_end(double steps) { return steps < 1e5 ? 1 : 0; }

TEST(Pacer, KeepsADisplayAliveAndStillHidesTheOverhead) {
  for (const double seconds_per_attempt : {1e-6, 1e-4, 5e-3}) {
    const PacedRun run = pace(seconds_per_attempt, gpu::longest_launch(10, true), all_to_the_end);
    EXPECT_LE(run.longest_seconds, 0.0201);
    EXPECT_LT(run.overhead_share, 0.02);
  }
}

TEST(Pacer, TakesOneStepWhenEvenThatIsTooLong) { EXPECT_EQ(pace(1, 0.02, all_to_the_end).launches, 1e5); }

TEST(Pacer, KeepsLanesActiveWheneverMembersEnd) {
  for (const double onset : {0, 300, 1100, 2100, 5000}) {
    for (const double lifetime : {20, 200, 2000}) {
      const PacedRun run = pace(2e-4, 1, [&](double steps) {
        return steps >= onset + 3 * lifetime ? 0 : std::exp(-std::max(0.0, steps - onset) / lifetime);
      });
      EXPECT_GT(run.active_share, lifetime < 100 ? 0.8 : 0.9) << onset << " " << lifetime;
      EXPECT_LT(run.overhead_share, 0.1);
    }
  }
}

TEST(Pacer, ALaunchThatPausedProvesNoSpeed) {
  gpu::Pacer pacer(0.01);
  for (int launch = 0; launch < 20; ++launch) pacer.observe({pacer.attempts(0.1), 1e-5, 100, 100, true});
  EXPECT_LE(pacer.attempts(0.1), 10);
}

}  // namespace
}  // namespace twinleap::test
