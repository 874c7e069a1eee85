// Members that outlast their batch keep their bits, also when the run is interrupted.
#include "driver/driver.hpp"
#include "numerics/engines.hpp"
#include "numerics/jobs.hpp"
#include "support/files.hpp"

namespace twinleap::test {
namespace {

constexpr int refilled_members = 40;
constexpr const char* estimated = R"j("tolerance": 1e-6, "measure": ["error", "steps"])j";

Model with_spans(const std::string& settings, const std::vector<double>& spans) {
  return model_of(job({van_der_pol, settings, R"j("until": "T", "trajectory": {"count": 5})j",
                       R"j("sweep": {"T": )j" + list(spans) + "}"}));
}

/// What the engines of one test were asked to do.
struct RefillLog {
  std::size_t kept_at_starts = 0, kept_at_restores = 0, listed_in_restores = 0;
};

/// Works in the shortest slices, and stops the run after some of them, as Ctrl-C would.
class InterruptedEngine final : public WrappedEngine {
 public:
  InterruptedEngine(std::unique_ptr<Engine> inner, std::future<Dispatcher*> run, RefillLog& log)
      : WrappedEngine(std::move(inner)), run_(std::move(run)), log_(log) {}

  std::size_t resident_members() const override { return 100; }
  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    log_.kept_at_starts += kept.size();
    return WrappedEngine::start(first, count, kept);
  }
  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    log_.kept_at_restores += kept.size();
    log_.listed_in_restores += members.listed.size();
    WrappedEngine::restore(members, saved, kept);
  }
  Advance advance(std::chrono::duration<double> /*slice*/, std::size_t few) override {
    if (++slices_ == 12) run_.get()->fail(std::make_exception_ptr(Cancelled("enough")));
    return WrappedEngine::advance(std::chrono::seconds(0), few);
  }

 private:
  std::future<Dispatcher*> run_;
  RefillLog& log_;
  int slices_ = 0;
};

void expect_same_files_when_refilled(const std::string& settings) {
  // A slice of the cpu back end has many more steps than one of the others.
  const double unit = on("cpu") ? 10 : 0.1;
  std::vector<double> spans;
  spans.reserve(refilled_members);
  for (int member = 0; member < refilled_members; ++member)
    spans.push_back(unit * (member % 9 == 1 ? 20 + member % 5 : 1 + member % 3));
  const Model model = with_spans(settings, spans);
  const ScratchFolder folder;
  const Options options;
  Notices notices(options);
  const auto make_engine = [&] {
    return with_error_estimate(model, engine_factory(backend_under_test(), 2));
  };

  WorkerPool pool;
  pool.workers.push_back({make_engine(), {1, refilled_members}});
  Driver{model, pool}.to_file({folder.path() / "whole.csv"}, 1, notices);

  RefillLog log;
  for (bool whole = false; !whole;) {
    std::promise<Dispatcher*> run;
    pool.workers[0] = {std::make_unique<InterruptedEngine>(make_engine(), run.get_future(), log), {1, 8}};
    Driver driver{model, pool};
    driver.serve_others = [&](Dispatcher& dispatcher) { run.set_value(&dispatcher); };
    try {
      driver.to_file({.path = folder.path() / "refilled.csv", .resume = true}, 1, notices);
      whole = true;
    } catch (const Cancelled&) {
      whole = false;
    }
  }
  for (const std::string ending : {".csv", ".trajectory.csv"})
    EXPECT_EQ(read_whole_file(folder.path() / ("refilled" + ending)).value(),
              read_whole_file(folder.path() / ("whole" + ending)).value());
  EXPECT_GT(log.kept_at_starts, 0);
  EXPECT_GT(log.kept_at_restores, 0);
  EXPECT_GT(log.listed_in_restores, 0);
}

TEST(SlowMembers, KeepTheirBitsThroughRefillsAndInterruptions) { expect_same_files_when_refilled(estimated); }

TEST(SlowMembers, LeaveTheSliceOnceTheyAreAlone) {
  if (on("reference")) GTEST_SKIP() << "it waits for the slice to end";
  std::vector<double> spans(refilled_members, 1);
  spans[1] = 1e6;
  const Model model = with_spans(estimated, spans);
  const std::unique_ptr<Engine> engine = engine_factory(backend_under_test())(model);
  engine->start(0, 4);
  Advance advance;
  do advance = engine->advance(std::chrono::hours(1), engine->resident_members());
  while (advance.live > 1);
  EXPECT_EQ(engine->running(), std::vector<std::uint32_t>{1});
  EXPECT_LT(advance.done, 3.5);
}

TEST(SlowMembers, KeepTheirBitsInFloatsAtAFixedStep) {
  if (!within(Reach::reference)) GTEST_SKIP() << "a slow test on this back end";
  expect_same_files_when_refilled(R"j("step": 0.05, "precision": "float")j");
  expect_same_files_when_refilled(R"j("step": 0.05, "precision": "float_float")j");
}

}  // namespace
}  // namespace twinleap::test
