// Pairs of floats against closed forms, and at the ends of their range. The reference stays in double.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "backend/precision_advice.hpp"
#include "support/run.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

using testing::ElementsAre;

class FloatFloat : public testing::Test {
  void SetUp() override {
    if (backend_under_test() == "reference") GTEST_SKIP();
  }
};

TEST_F(FloatFloat, FollowsADrivenOrbitAndItsMeasuresToTwelveDigits) {
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "cos(t) - x + sin(t)", "y": "-y/3"}}, "initial": {"x": 0, "y": 0.1}, "until": 3,
    "precision": "float_float", "tolerance": 1e-13, "measure": [{"mean": "x"}, {"final": "log(y)", "name": "ln"}]})j");
  ASSERT_THAT(result.status, ElementsAre("ok"));
  EXPECT_NEAR(result["x"][0], std::sin(3.0), 1e-12);
  EXPECT_NEAR(result["mean_x"][0], (1 - std::cos(3.0)) / 3, 1e-12);
  EXPECT_NEAR(result["ln"][0], std::log(0.1) - 1, 1e-12);
}

TEST_F(FloatFloat, HasEveryFunctionOfTheReference) {
  if (!slow_tests()) GTEST_SKIP();
  std::string measures;
  int count = 0;
  for (const char* formula : {"sqrt(x)",
                              "cbrt(x)",
                              "exp(x)",
                              "expm1(x)",
                              "log(x)",
                              "log1p(x)",
                              "log2(x)",
                              "log10(x)",
                              "sin(9*x)",
                              "cos(9*x)",
                              "tan(x)",
                              "asin(x)",
                              "acos(x)",
                              "atan(x)",
                              "sinh(x)",
                              "cosh(x)",
                              "tanh(x)",
                              "asinh(x)",
                              "acosh(1 + x)",
                              "atanh(x)",
                              "erf(3*x)",
                              "x^(1 - x)",
                              "atan2(x, x - 0.5)",
                              "floor(7*x)",
                              "ceil(7*x)",
                              "mod(7*x, 0.9)",
                              "1/x",
                              "x/(1 + x)"}) {
    measures += fmt::format(R"({}{{"final": "{}", "name": "f{}"}})", count > 0 ? ", " : "", formula, count);
    ++count;
  }
  const std::string job =
      R"j({"system": {"equations": {"x": "0"}}, "initial": {"x": "a"}, "until": 1, "step": 1,
    "sweep": {"a": [0.013, 0.2, 0.61, 0.93]}, "precision": "float_float", "measure": [)j" +
      measures + "]}";
  const JobResult ours = run_job(job), theirs = run_model(model_of(job), "reference");
  ASSERT_EQ(ours.count("ok"), 4);
  for (const auto& [name, values] : theirs.columns) {
    for (std::size_t m = 0; m < values.size(); ++m)
      EXPECT_NEAR(ours[name][m], values[m], 1e-13 * std::max(1.0, std::abs(values[m]))) << name;
  }
}

TEST_F(FloatFloat, LocatesEventsAndCarriesATangentThroughThem) {
  if (!slow_tests()) GTEST_SKIP();
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "-x"}}, "initial": {"x": 1}, "until": 10, "precision": "float_float",
    "events": {"refill": {"surface": "x - 0.5", "direction": "falling", "set": {"x": "1"}, "stop": 4}},
    "measure": ["lyapunov"]})j");
  ASSERT_THAT(result.status, ElementsAre("refill"));
  EXPECT_NEAR(result["t"][0], 4 * std::numbers::ln2, 1e-11);
  EXPECT_NEAR(result["lyapunov"][0], 0, 1e-10);
}

TEST_F(FloatFloat, ANumberOutsideItsRangeGetsAStatus) {
  // x grows at the rate c/r^3, while r swings to r^(1 + out) and back. Only z needs its digits there.
  // y decays at the rate k.
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "c/r^3", "r": "out*log(r0)*r*sin(2*t)", "y": "-k*y", "z": "log(0.4 - out + 1/r^3)"}},
    "initial": {"x": 1, "r": "r0", "y": "y0", "z": 0}, "until": "pi", "step": "pi/64", "precision": "float_float",
    "method": {"scheme": "leapfrog", "divergence_limit": 1e3}, "measure": [{"final": "y^2", "name": "square"}],
    "table": {"c":   [1e24, 1e40, 1e-35, 1,    1,     1e36, 1e37, 1e24, 1,  1],
              "r0":  [1e8,  1e8,  1,     1,    1,     1e12, 1e13, 1e8,  1,  1],
              "out": [0,    0,    0,     0,    0,     0,    0,    0.4,  0,  0],
              "y0":  [1,    1,    1,     1e39, 1e-50, 1,    1,    1,    1e-28, 1e-24],
              "k":   [1,    1,    1,     1,    1,     1,    1,    1,    3,  1]}})j");
  EXPECT_EQ(result.status[0], "ok");
  EXPECT_NEAR(result["x"][0], 1 + std::numbers::pi, 1e-12);
  for (std::size_t m = 1; m < result.size(); ++m) EXPECT_EQ(result.status[m], "out_of_range") << m;
  EXPECT_GT(result["t"][7], 0.5);
  EXPECT_LT(result["t"][7], 2);
}

TEST_F(FloatFloat, TheTailOfAPulseMayLeaveTheRange) {
  if (!slow_tests()) GTEST_SKIP();
  const JobResult result = run_job(R"j({
    "system": {"equations": {"x": "100*exp(-(t - 20)^2)", "y": "1/cosh(5*(t - 20))^2"}},
    "initial": {"x": 0, "y": 0}, "until": 40, "precision": "float_float"})j");
  ASSERT_THAT(result.status, ElementsAre("ok"));
  EXPECT_NEAR(result["x"][0], 100 * std::sqrt(std::numbers::pi), 1e-8);
  EXPECT_NEAR(result["y"][0], 0.4, 1e-10);
}

TEST(PrecisionAdvice, FollowsALongRunInDoubleOnAGpuThatIsSlowAtIt) {
  const std::string job = R"j({"system": "lorenz", "until": 1)j";
  const Model in_double = model_of(job + "}");
  const std::array gaming{CudaDevice{.name = "RTX", .floats_a_double = 64}},
      server{CudaDevice{.floats_a_double = 2}};
  EXPECT_THAT(precision_advice(in_double, gaming, 60), testing::Optional(testing::HasSubstr("float_float")));
  EXPECT_FALSE(precision_advice(in_double, gaming, 2));
  EXPECT_FALSE(precision_advice(in_double, server, 60));
  EXPECT_FALSE(precision_advice(model_of(job + R"j(, "precision": "float"})j"), gaming, 60));
  EXPECT_FALSE(precision_advice(model_of(job + R"j(, "tolerance": 1e-15})j"), gaming, 60));
}

}  // namespace
}  // namespace twinleap::test
