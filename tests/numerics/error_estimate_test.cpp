// The wrapper that fills in `error` is the same on every back end; accuracy_test.cpp runs it on each.
#include "numerics/compare.hpp"
#include "numerics/engines.hpp"
#include "numerics/jobs.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

class ErrorEstimate : public testing::Test {
 protected:
  void SetUp() override { SKIP_UNLESS(on("reference")); }

  /// x = x0/(1 - x0 t).
  static std::string blow_up(const std::string& settings) {
    return job({R"("system": {"equations": {"x": "x^2"}}, "initial": {"x": "x0"}, "until": 1)", settings});
  }
};

TEST_F(ErrorEstimate, HalvesTheStepThatTheRunTakes) {
  // A step of 0.19 becomes 6 of 1/6, and its half would become 11 steps, not 12.
  const JobResult result =
      run_job(blow_up(R"("sweep": {"x0": [0.3]}, "step": 0.19, "method": "leapfrog", "measure": ["error"])"));
  EXPECT_NEAR(result["error"][0] / std::abs(result["x"][0] / (0.3 / 0.7) - 1), 1, 0.01);
}

TEST_F(ErrorEstimate, CoversTheTimeOfAStop) {
  const JobResult result = run_job(blow_up(R"("sweep": {"x0": [1]}, "step": 0.01, "method": "leapfrog",
                                              "stop": {"high": "x > 2"}, "measure": ["error"])"));
  EXPECT_NEAR(result["error"][0] / std::abs(result["t"][0] / 0.5 - 1), 1, 0.05);
}

TEST_F(ErrorEstimate, SeesErrorsFarBelowALooseTolerance) {
  const JobResult result =
      run_job(blow_up(R"("sweep": {"x0": [0.3]}, "tolerance": 1e-3, "measure": ["error"])"));
  EXPECT_NEAR(result["error"][0] / std::abs(result["x"][0] / (0.3 / 0.7) - 1), 1, 0.5);
}

TEST_F(ErrorEstimate, IsThatOfAnEmbeddedPairWhateverSetsItsSteps) {
  for (const std::string scheme : {"dormand12", "verner9"}) {
    const JobResult result = run_job(job({method(R"("scheme": ")" + scheme + '"'), R"j(
      "system": {"equations": {"x": "v", "v": "-x"}}, "initial": {"x": 1, "v": 0}, "until": "T", "max_step": "longest",
      "table": {"T": [2, 30, 30, 0], "longest": [9, 9, 1.3, 9]}, "tolerance": 1e-4, "measure": ["error"])j"}));
    for (std::size_t i = 0; i < result.size(); ++i) {
      const double t = result["T"][i];
      const double truth =
          std::max(std::abs(result["x"][i] - std::cos(t)), std::abs(result["v"][i] + std::sin(t)));
      EXPECT_NEAR(result["error"][i], truth, 0.2 * truth) << scheme << " " << i;
    }
  }
}

TEST_F(ErrorEstimate, IsNaNWhenARunFailsOrTheyEndDifferently) {
  // The second member ends just below its wall, and the finer run reaches it.
  const JobResult result =
      run_job(blow_up(R"("table": {"x0": [0.4, 0.5, 3, "nan"], "wall": [9, 0.9996, 1e300, 9]}, "step": 0.1,
      "method": "leapfrog", "stop": {"high": "x > wall"}, "measure": ["error"])"));
  EXPECT_EQ(result.status, (std::vector<std::string>{"ok", "ok", "diverged", "nonfinite"}));
  EXPECT_GT(result["error"][0], 0);
  for (const int i : {1, 2, 3}) EXPECT_TRUE(std::isnan(result["error"][i])) << "member " << i;
}

TEST_F(ErrorEstimate, RunsAgainInDoubleWithOnlyWhatTheStopsNeed) {
  const Model model = model_of(
      job({van_der_pol, R"("step": 0.02, "until": 1, "precision": "float", "trajectory": {"count": 5},
      "measure": ["lyapunov", "error", {"max": "x"}], "stop": {"high": "max_x > 5"})"}));
  std::vector<Model> models;
  with_error_estimate(model, [&](const Model& m) {
    models.push_back(m);
    return make_reference_engine(m, 1);
  });
  ASSERT_EQ(models.size(), 2);
  const Model& fine = models[1];
  EXPECT_EQ(fine.precision, Precision::float64);
  EXPECT_TRUE(fine.method.compensated && fine.recordings.empty() && fine.flow.tangents.empty());
  ASSERT_EQ(fine.measures.size(), 4);  // with the sizes of the time and the two variables
  EXPECT_EQ(fine.measures[0].name, "max_x");
}

constexpr const char* estimated_sweep =
    R"("sweep": {"x0": {"from": 0.1, "to": 0.7, "count": 9}}, "tolerance": 1e-6,
                                           "measure": ["error", "steps"], "trajectory": {"count": 4})";

TEST_F(ErrorEstimate, CopesWithASecondEngineThatTakesFewerMembers) {
  struct SmallEngine : WrappedEngine {
    using WrappedEngine::WrappedEngine;
    std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
      return WrappedEngine::start(first, std::min<std::size_t>(count, 2), kept);
    }
  };
  const Model model = model_of(blow_up(estimated_sweep));
  const std::unique_ptr<Engine> engine =
      with_error_estimate(model, [&](const Model& m) -> std::unique_ptr<Engine> {
        return &m == &model ? make_reference_engine(m, 1) : std::make_unique<SmallEngine>(m);
      });
  expect_same_bits(run_engine(model, *engine), run_model(model));
}

TEST_F(ErrorEstimate, SavesAndRestoresBothRuns) {
  const Model model = model_of(blow_up(estimated_sweep));
  const EngineFactory factory = engine_factory("reference");
  int restores = 0;
  expect_same_bits(run_with_restores(
                       model, [&](const Model& m) { return with_error_estimate(m, factory); }, restores),
                   run_model(model));
  EXPECT_GT(restores, 9);

  const std::unique_ptr<Engine> plain = factory(model);
  plain->start(0, 9);
  EXPECT_THROW(with_error_estimate(model, factory)->restore({0, 9}, plain->save(0, 9)), Error);
  EXPECT_THROW(plain->restore({0, 8}, plain->save(0, 9)), Error);
}

}  // namespace
}  // namespace twinleap::test
