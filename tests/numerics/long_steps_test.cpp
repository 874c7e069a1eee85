// A tolerance may choose steps far longer than a measured formula or a section would.
#include <gmock/gmock.h>

#include <numbers>

#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

TEST(LongSteps, AMeanIsAsAccurateAsTheOrbit) {
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "y", "y": "-x"}}, "initial": {"x": 1, "y": 0},
    "sweep": {"T": [20, -13]}, "until": "T", "transient": 1.3, "measure": [{"mean": "x^2", "name": "power"}]})j");
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double end = std::abs(result["T"][i]);
    EXPECT_NEAR(result["power"][i], 0.5 + (std::sin(2 * end) - std::sin(2.6)) / (4 * (end - 1.3)), 1e-8);
  }
}

TEST(LongSteps, RoundingInATangentVectorDoesNotShortenThem) {
  const JobResult result =
      run_job(R"j({"system": "van_der_pol", "until": 5, "tolerance": 1e-15, "max_steps": 1000,
    "sweep": {"A": [1, 3, 5]}, "measure": ["lyapunov"]})j");
  EXPECT_EQ(result.count("ok"), 3U);
}

TEST(LongSteps, AToleranceBelowRoundingNeedsCompensatedSums) {
  const auto with = [](const char* method) {
    return model_of(job({R"("system": "lorenz", "tolerance": 1e-10)", method}));
  };
  EXPECT_TRUE(with(R"("method": {"scheme": "extrapolation", "order": 24})").method.compensated);
  EXPECT_THROW(with(R"("method": {"scheme": "extrapolation", "order": 24, "compensated": false})"),
               InputError);
}

constexpr const char* steady_drift =
    R"j("system": {"equations": {"x": "1"}}, "initial": {"x": 0.5}, "until": 100,
  "section": {"surface": "sin(x)", "direction": "both"})j";

TEST(LongSteps, MaxStepIsCheckedAndChangesNoCrossing) {
  const JobResult result = run_job(job({steady_drift, R"("sweep": {"h": [-1, 0, "nan"]}, "max_step": "h")"}));
  EXPECT_EQ(result.status, (std::vector<std::string>{"ok", "bad_step", "bad_step"}));
  const std::vector<double>& crossings = result.records.at("section")["x"];
  ASSERT_EQ(crossings.size(), 31);
  for (std::size_t k = 0; k < crossings.size(); ++k)
    EXPECT_CLOSE(crossings[k], (k + 1) * std::numbers::pi, 1e-11);
  EXPECT_EQ(run_job(job({steady_drift}), "reference").records.at("section").size(), 31);
}

TEST(LongSteps, MaxStepNeedsAToleranceAndALength) {
  for (const char* settings : {R"("step": 1, "max_step": 1)", R"("max_step": 0)"}) {
    EXPECT_THAT(
        [&] {
          model_of(job({steady_drift, settings}));
        },
        testing::ThrowsMessage<InputError>(testing::HasSubstr("max_step")))
        << settings;
  }
}

}  // namespace
}  // namespace twinleap::test
