#pragma once

#include <atomic>

#include "driver/driver.hpp"
#include "fake_engine.hpp"
#include "fixtures.hpp"
#include "text/format.hpp"

namespace twinleap::test {

/// Runs fake engines to r.csv, through everything but the choice of a back end.
class FakeRun : public InFolder {
 protected:
  static constexpr std::uint64_t members = 64;

  /// Replaces the engines.
  void make_workers(std::size_t workers, std::uint64_t batch, std::size_t resident = 0) {
    pool.workers.clear();
    for (std::size_t i = 0; i < workers; ++i) {
      pool.workers.push_back({std::make_unique<FakeEngine>(), {1, batch}});
      engine(i).resident = resident;
      engine(i).length = length;
    }
  }
  FakeEngine& engine(std::size_t i = 0) { return static_cast<FakeEngine&>(*pool.workers[i].engine); }

  /// Engine i throws in place of its slice number `slices` + 1.
  void break_after(int slices, std::size_t i = 0) {
    engine(i).before_advance = [slices](auto, auto) mutable {
      if (slices-- == 0) throw Error("the device broke");
    };
  }

  Summary run() {
    Notices notices(options);
    return Driver{model, pool}.to_file(output, 1, notices).summary;
  }

  std::uint64_t all_ticks() const {
    std::uint64_t ticks = 0;
    for (std::uint64_t m = 0; m < members; ++m) ticks += length(m);
    return ticks;
  }

  void expect_whole_result() const {
    std::string rows = "m,status,t,x\n", points = "member,m,t,x\n";
    for (std::uint64_t m = 0; m < members; ++m) {
      rows += fmt::format("{},ok,{},{}\n", m, length(m), 1000 * m + length(m));
      for (std::uint64_t t = 1; t <= length(m); ++t)
        points += fmt::format("{0},{0},{1},{2}\n", m, t, 1000 * m + t);
    }
    EXPECT_EQ(text("r.csv"), rows);
    EXPECT_EQ(text("r.trajectory.csv"), points);
    EXPECT_THAT(names(), ElementsAre("r.csv", "r.trajectory.csv"));
  }

  Model model = read_job({R"({"system": {"equations": {"x": "m"}}, "initial": {"x": 0}, "until": 1, "step": 1,
      "sweep": {"m": {"from": 0, "to": 63, "count": 64}}, "trajectory": {"count": 2}})"});
  std::function<std::uint64_t(std::uint64_t member)> length = FakeEngine::ticks;
  WorkerPool pool;
  Options options;
  Output output{at("r.csv")};
};

}  // namespace twinleap::test
