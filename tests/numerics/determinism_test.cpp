// A trajectory's result depends on its own inputs only, to the bit.
#include "numerics/compare.hpp"
#include "numerics/engines.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

struct DeterminismCase {
  std::string name, settings;
  Reach reach;
};

constexpr const char* much_output = R"j(
  "measure": [{"max": "x"}, {"mean": "y"}, "copy_distance", "steps", "evaluations"],
  "section": {"surface": "y", "direction": "both"}, "trajectory": {"every": 0.37})j";

class SameBits : public TestWithinReach<DeterminismCase> {
 protected:
  /// Members that end at scattered times: at `until`, at the stop, or where they start.
  static std::vector<double> starts(std::size_t count) {
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) values[i] = 2 * std::cos(2.4 * static_cast<double>(i));
    return values;
  }

  static std::string text(const std::vector<double>& x0, const std::string& output = much_output,
                          double until = 3) {
    return job({van_der_pol, GetParam().settings, output, R"j("until": "T", "stop": {"low": "x < -1.9"})j",
                fmt::format(R"("sweep": {{"T": [{}], "x0": {}}})", until, list(x0))});
  }
};

TEST_P(SameBits, ForAnyThreadsAndBatches) {
  const Model model = model_of(text(starts(on("cuda") ? 33 : 75)));
  const JobResult expected = run_model(model);
  ASSERT_GT(expected.count("low"), 1);
  ASSERT_GT(expected.count("ok"), 1);
  ASSERT_GT(expected.records.at("section").size(), 10);
  expect_same_bits(run_model(model, backend_under_test(), 3, 7), expected);
}

TEST_P(SameBits, ForMeasuresThatHaveASayInTheSteps) {
  SKIP_UNLESS(slow_tests() || on("reference"));
  const Model model = model_of(text(starts(33), R"j("transient": 0.5, "events": {"turn": {"surface": "y"}},
    "measure": [{"name": "w", "frequency": "atan2(y, x)"}, {"diffusion": "x"}, {"period": "turn"}, "floquet", "ftle"])j"));
  expect_same_bits(run_model(model, backend_under_test(), 1, 1), run_model(model));
}

TEST_P(SameBits, ForOtherSharesAmongThreads) {
  SKIP_UNLESS(!on("cuda"));
  const Model model = model_of(text(starts(75)));
  const JobResult expected = run_model(model);
  expect_same_bits(run_model(model, backend_under_test(), 2), expected);
  expect_same_bits(run_model(model, backend_under_test(), 1, 1), expected);
  expect_same_bits(run_model(model, backend_under_test(), 2, 33), expected);
}

TEST_P(SameBits, ForAnyMemberCountAndNeighbours) {
  const std::vector<double> all = starts(33);
  const JobResult expected = run_job(text(all));
  for (const std::size_t count : {1, 7, 31}) {
    const JobResult got = run_job(text({all.rbegin(), all.rbegin() + count}));
    for (std::size_t i = 0; i < count; ++i) expect_same_row(got, i, expected, all.size() - 1 - i);
  }
  const JobResult beside_failures = run_job(text({1e200, all[0], 15, all[1]}));
  EXPECT_NE(beside_failures.status[0], "ok");
  expect_same_row(beside_failures, 1, expected, 0);
  expect_same_row(beside_failures, 3, expected, 1);
}

TEST_P(SameBits, ForAnyChoiceOfOutput) {
  // By tolerance, a mean has a say in the steps.
  const bool by_tolerance = GetParam().settings.find("tolerance") != std::string::npos;
  expect_same_bits(run_job(text(starts(7))),
                   run_job(text(starts(7), by_tolerance ? R"("measure": [{"mean": "y"}])" : "")));
}

TEST_P(SameBits, WithATangentVector) {
  // Tangent vectors take part in choosing steps by tolerance.
  SKIP_UNLESS(GetParam().settings.find("tolerance") == std::string::npos && within(Reach::cpu));
  expect_same_bits(run_job(text(starts(7), R"("measure": ["lyapunov"], "transient": 0.51)")),
                   run_job(text(starts(7), "")));
}

TEST_P(SameBits, AfterSavingAndRestoring) {
  const Model model = model_of(text(starts(7), much_output, on("cpu") ? 400 : on("cuda") ? 30 : 3));
  int restores = 0;
  expect_same_bits(run_with_restores(model, engine_factory(backend_under_test()), restores),
                   run_model(model));
  EXPECT_GT(restores, 0);
}

INSTANTIATE_TEST_SUITE_P(
    , SameBits,
    testing::ValuesIn(std::vector<DeterminismCase>({
        {"fixed", R"("step": 0.04)", Reach::cpu},
        {"tolerance", R"("tolerance": 1e-7)", Reach::cuda},
        {"float", R"("tolerance": 1e-5, "precision": "float")", Reach::reference},
        {"symmetric", R"("step": 0.04, "method": {"coupling": "symmetric", "scheme": "yoshida4"})",
         Reach::reference},
        {"mixed",
         R"("step": 0.01, "method": {"coupling": "none", "scheme": "leapfrog", "mix": [[1, 1], [0.5, 0.5]]})",
         Reach::reference},
        {"transformed",
         R"j("step": 0.05, "method": {"time_transform": "1/sqrt(1 + y^2)", "compensated": true})j",
         Reach::reference},
    })),
    ByName());

TEST(Recordings, ArriveInBoundedPiecesEvenFromOneStep) {
  SKIP_UNLESS(!on("cuda") && within(Reach::cpu));
  const Model model =
      model_of(R"({"system": {"equations": {"x": "2"}}, "initial": {"x": 0}, "step": 1, "until": 1,
                                   "method": "leapfrog", "trajectory": {"count": 600001}})");
  const std::unique_ptr<Engine> engine = engine_factory(backend_under_test())(model);
  engine->start(0, 1);
  std::size_t points = 0;
  double worst = 0;
  for (bool live = true; live;) {
    const Advance advance = engine->advance(std::chrono::seconds(10));
    const std::vector<double>& values = advance.records.at(0).values;
    ASSERT_LT(values.size() * sizeof(double), 8'000'000);
    for (std::size_t i = 0; i < values.size(); i += 2)
      worst = std::max(worst, std::abs(values[i + 1] - static_cast<double>(points++) / 300000));
    live = advance.live > 0;
  }
  EXPECT_EQ(points, 600001);
  EXPECT_LT(worst, 1e-14);
}

}  // namespace
}  // namespace twinleap::test
