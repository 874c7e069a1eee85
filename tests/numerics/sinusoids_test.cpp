// Forcing by sines of the time, which the kernels carry through a step by a recurrence.
#include <cmath>

#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

/// Lines in the time of every form, one angle that is no line, and more sinusoids than a kernel carries.
std::string forcings() {
  std::string series = "0";
  for (int k = 1; k <= 14; ++k) series += fmt::format(" + sin({0}*t/7 + {0})", k);
  return fmt::format(
      R"j("system": {{"equations": {{"a": "cos(w*t + c)", "b": "sin(c - t/w)", "d": "t*cos(w*t^2)",
                           "e": "sin(2*(t - c)*w - t)", "f": "{}"}}}},
      "initial": {{"a": 0, "b": 0, "d": 0, "e": 0, "f": 0}}, "from": "t0", "until": "t1",
      "table": {{"w": [1.3, -0.7, 9, 2], "c": [0.4, -2, 1, 0], "t0": [0, 3, -1, 0], "t1": [4, -2, 1, 1e-3]}})j",
      series);
}

TEST(Sinusoids, IntegrateToTheirClosedForms) {
  const JobResult result = run_job(job({forcings(), R"("tolerance": 1e-13)"}));
  for (std::size_t i = 0; i < result.status.size(); ++i) {
    const double w = result["w"][i], c = result["c"][i];
    const auto expect_change = [&](const std::string& name, const auto& integral) {
      EXPECT_NEAR(result[name][i], integral(result["t1"][i]) - integral(result["t0"][i]), 2e-12) << name << i;
    };
    expect_change("a", [&](double t) { return std::sin(w * t + c) / w; });
    expect_change("b", [&](double t) { return w * std::cos(c - t / w); });
    expect_change("d", [&](double t) { return std::sin(w * t * t) / (2 * w); });
    expect_change("e", [&](double t) { return -std::cos(2 * (t - c) * w - t) / (2 * w - 1); });
    expect_change("f", [](double t) {
      double sum = 0;
      for (int k = 1; k <= 14; ++k) sum -= 7 * std::cos(k * t / 7 + k) / k;
      return sum;
    });
  }
}

// The steps are far too long for the fast members, whose angles leave the quick path's range.
TEST(Sinusoids, OfAnySpeedAgreeWithTheReferenceAndLeaveTheirNeighboursAlone) {
  SKIP_UNLESS(!on("reference"));
  const auto text = [](const std::string& speeds) {
    return job({R"j("system": {"equations": {"x": "1e-3*sin(w*t + 1)"}}, "initial": {"x": 0}, "until": 3,
                    "step": 0.5, "method": {"scheme": "extrapolation", "order": 10})j",
                R"("sweep": {"w": )" + speeds + "}"});
  };
  const std::string mixed = text("[1, 6.2, 6.3, 12.5, 25.1, 125.6, 1000, 0]");
  const JobResult result = run_job(mixed), expected = run_model(model_of(mixed), "reference");
  for (std::size_t i = 0; i < result.status.size(); ++i)
    EXPECT_NEAR(result["x"][i], expected["x"][i], 1e-14) << i;
  EXPECT_EQ(run_job(text("[1, 2]"))["x"][0], result["x"][0]);
}

// The rounding of w t must not pass for a step's error. A hundredth of the tolerance needs 100^(1/13) = 1.43
// times the steps.
TEST(Sinusoids, StepsFollowTheOrderDownToRounding) {
  SKIP_UNLESS(!on("reference") && within(Reach::cpu));
  const auto steps = [](const std::string& tolerance) {
    return run_job(
        job({van_der_pol, R"("until": 50, "measure": ["steps"], "tolerance": )" + tolerance}))["steps"][0];
  };
  EXPECT_LT(steps("1e-14") / steps("1e-12"), 1.7);
}

}  // namespace
}  // namespace twinleap::test
