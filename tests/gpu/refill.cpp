// How much of the simulated device is at work while a few members run far longer than the rest.
#include "driver/driver.hpp"
#include "gpu/oscillators.hpp"
#include "numerics/engines.hpp"
#include "simulator/counts.hpp"
#include "support/setting.hpp"

namespace twinleap::test {
namespace {

/// Reads the simulator's counts at the moment when the last member begins.
class CountedEngine final : public WrappedEngine {
 public:
  CountedEngine(const Model& model, bool refills, double& share)
      : WrappedEngine(make_cuda_engine(model, 0)),
        members_(model.ensemble.size),
        refills_(refills),
        share_(share) {
    simulator::take_counts("twinleap_advance");
  }

  std::size_t resident_members() const override { return refills_ ? WrappedEngine::resident_members() : 0; }
  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    const std::size_t taken = WrappedEngine::start(first, count, kept);
    if (first + taken == members_) share_ = simulator::take_counts("twinleap_advance").resident_share();
    return taken;
  }
  /// So long a slice that the simulator's slowness shortens no launch.
  Advance advance(std::chrono::duration<double> /*slice*/, std::size_t few) override {
    return WrappedEngine::advance(std::chrono::hours(1), few);
  }

 private:
  std::uint64_t members_;
  bool refills_;
  double& share_;
};

/// The share of the resident threads that are at work until the members run out. Members take 51 steps, give
/// or take the share `scatter`, but one in 10,000 takes 5,100. That count is a hard one: members end one step
/// into a launch.
double share_at_work(std::uint64_t members, double scatter, bool refills, const std::string& more = "") {
  const Model model = model_of(fmt::format(R"j({{
    "system": {{"equations": {{"x": "v", "v": "-x"}}}}, "initial": {{"x": 1, "v": 0}}, "step": 0.05,
    "sweep": {{"scatter": [{0}], "m": {{"from": 1, "to": {1}, "count": {1}}}}},
    "until": "if(mod(m, 10000) == 5000, 255, 2.55*(1 + scatter*sin(m^2)))" {2}}})j",
                                           scatter, members, more));
  double share = 0;
  WorkerPool pool{Backend::cuda};
  auto engine = std::make_unique<CountedEngine>(model, refills, share);
  const BatchLimits limits{1, engine->batch_size()};
  pool.workers.push_back({std::move(engine), limits});
  const Options options;
  Notices notices(options);
  Checkpoint scratch(File::in_memory());
  const Summary summary = Driver{model, pool}.compute({0, members}, scratch, nullptr, notices).summary;
  EXPECT_EQ(summary.statuses.size(), 1);
  EXPECT_EQ(summary.members, members);
  fmt::print("{} members, scatter {}, {}: {:.1f}% of the resident threads at work\n", members, scatter,
             refills ? "refilled" : "each batch drained", 100 * share);
  return share;
}

TEST(SimulatedRefill, ASlowMemberLeavesTheDeviceAtWork) {
  EXPECT_LT(share_at_work(17000, 0, false), 0.1);
  EXPECT_GE(share_at_work(50000, 0, true), 0.8);
}

TEST(SimulatedRefill, SoItDoesWhenMembersDifferOrRecord) {
  if (!slow_tests()) GTEST_SKIP() << "a slow test";
  EXPECT_GE(share_at_work(50000, 0.5, true), 0.8);
  EXPECT_GE(share_at_work(50000, 0, true, R"(, "trajectory": {"count": 2})"), 0.8);
}

// Only in so long a sweep do the first slow members end while there are still new ones to begin.
TEST(SimulatedRefill, SoItDoesForMoreThanAHundredBatches) {
  if (!slow_tests()) GTEST_SKIP() << "a slow test";
  EXPECT_GE(share_at_work(2000000, 0, true), 0.8);
}

TEST(SimulatedRefill, KeptMembersSurviveALackOfMemory) {
  const Model model = model_of(oscillators(1024, 2.5, -0.95));
  const JobResult expected = run_model(model, "cuda");
  const auto engine = make_cuda_engine(model, 0);
  engine->start(0, 20);
  engine->advance(std::chrono::seconds(0));
  const Setting limit("TWINLEAP_SIMULATED_ALLOCATION_LIMIT", "120000");
  const std::size_t taken = engine->start(20, 1004, std::vector<std::uint32_t>{3, 19});
  EXPECT_GT(taken, 20);
  EXPECT_LT(taken, 1004);
  run_batch_to_its_end(*engine);
  const Rows rows = engine->finish().get();
  ASSERT_EQ(rows.size(), 2 + taken);
  EXPECT_EQ(rows.member(1), 19);
  for (std::size_t i = 0; i < rows.size(); ++i)
    EXPECT_EQ(rows.column(RowLayout::first_variable)[i], expected["x"][rows.member(i)]);
}

}  // namespace
}  // namespace twinleap::test
