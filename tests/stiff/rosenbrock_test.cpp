// The method by its name, against closed forms.
#include "stiff/stiff.hpp"

namespace twinleap::test {
namespace {

// y is drawn to exp(-r t), so that a vector ends up decaying at the rate r. The mean of y is known too.
TEST(Rosenbrock, CarriesTangentVectorsAndMeans) {
  const JobResult result = run_job(job({
      R"j("system": {"equations": {"x": "-r*x", "y": "-k*(y - x^2) - 2*r*x^2"}}, "initial": {"x": 1, "y": 1},
          "until": 3, "transient": 1, "tolerance": 1e-9, "measure": ["lyapunov", {"mean": "y"}, "steps"])j",
      sweep({draws("k", 1e2, 1e8, true, many()), draws("r", 0.5, 2)}), rosenbrock}));
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double r = result["r"][i];
    const auto length = [&](double t) { return std::exp(-r * t) * std::hypot(1, 2 * std::exp(-r * t)); };
    EXPECT_NEAR(result["lyapunov"][i], std::log(length(3) / length(1)) / 2, 1e-8) << i;
    EXPECT_NEAR(result["mean_y"][i], (std::exp(-2 * r) - std::exp(-6 * r)) / (4 * r), 1e-9) << i;
    EXPECT_LT(result["steps"][i], 2000) << i;
  }
}

// One step over the whole decay would leave so little of the vector that its error would pass.
TEST(Rosenbrock, FollowsAVectorThatDecaysQuickly) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(job(
      {drawn_to_a_sine, rosenbrock,
       R"("parameters": {"k": 1e9}, "until": 1, "tolerance": 1e-4, "max_steps": 2000, "measure": ["lyapunov"])"}));
  EXPECT_THAT(result.status, ElementsAre("max_steps"));
  EXPECT_NEAR(result["lyapunov"][0] / -1e9, 1, 1e-3);
}

// At the start x decays, to far below the tolerance. After t = 5 it grows to where x^2 is about the rate.
TEST(Rosenbrock, DoesNotStepOverALossOfStability) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(job({rosenbrock, R"j(
    "system": {"equations": {"x": "1000*(t - 5)*x - x^3 + 1e-20"}}, "initial": {"x": 1e-3}, "until": 10,
    "tolerance": {"relative": 1e-6, "absolute": 1e-6})j"}));
  expect_all_ok(result);
  EXPECT_NEAR(std::abs(result["x"][0]), std::sqrt(5000 - 0.1), 1e-4);
}

TEST(Rosenbrock, RefusesAFixedStepThatWouldDampGrowth) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(job({rosenbrock, R"j(
    "system": {"equations": {"x": "k*x"}}, "initial": {"x": 1}, "until": 1, "step": 0.1,
    "sweep": {"k": [-1e6, 1, 1e6]})j"}));
  EXPECT_THAT(result.status, ElementsAre("ok", "ok", "no_convergence"));
  EXPECT_NEAR(result["x"][0], 0, 1e-30);
  EXPECT_NEAR(result["x"][1], std::numbers::e, 1e-8);
}

// With u = sqrt(x), the time is -2 (u + ln(1 - u))/k, and the integral of 1 - x is 5/(3 k).
TEST(Rosenbrock, StartsWhereTheJacobianIsInfinite) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(job({rosenbrock, R"j(
    "system": {"equations": {"x": "1e6*(1 - sqrt(x))", "y": "x"}}, "initial": {"x": 0, "y": 0}, "until": 10)j"}));
  expect_all_ok(result);
  EXPECT_NEAR(result["y"][0], 10 - 5e-6 / 3, 1e-11);
}

TEST(Rosenbrock, LeavesAnAbsentSpeciesAbsent) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(job({rosenbrock, R"j(
    "system": {"equations": {"rare": "rare*(1 - 0.1*x)", "x": "-1e7*(x - 2 - sin(t) + 3*rare)"}},
    "initial": {"rare": 0, "x": 1}, "until": 200, "tolerance": 1e-6)j"}));
  expect_all_ok(result);
  EXPECT_EQ(result["rare"][0], 0);
}

// Heat on a ring. Its elimination fills in, and has too many entries to be written out.
TEST(Rosenbrock, SolvesALargeSystemInLoops) {
  constexpr int size = 52;
  std::vector<std::string> rates, starts;
  const auto wave = [](int number, int i) { return std::cos(2 * pi * number * i / size + 1); };
  const auto decay = [](int number) {
    return std::exp(-4 * std::pow(std::sin(pi * number / size), 2) * 100);
  };
  for (int i = 0; i < size; ++i) {
    rates.push_back(
        fmt::format(R"j("u{}": "1e4*(u{} - 2*u{} + u{})")j", i, (i + size - 1) % size, i, (i + 1) % size));
    starts.push_back(fmt::format(R"("u{}": {})", i, 3 + wave(1, i) + wave(20, i)));
  }
  const JobResult result =
      run_job(job({rosenbrock, R"("until": 0.01, "tolerance": 1e-9, "measure": ["steps"])",
                   fmt::format(R"("system": {{"equations": {{{}}}}}, "initial": {{{}}})",
                               fmt::join(rates, ", "), fmt::join(starts, ", "))}));
  expect_all_ok(result);
  for (int i = 0; i < size; ++i)
    EXPECT_NEAR(result[fmt::format("u{}", i)][0], 3 + wave(1, i) * decay(1), 1e-8) << i;
  EXPECT_LT(result["steps"][0], 200);
}

TEST(Rosenbrock, KeepsItsOrderUnderATimeTransformation) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(job({drawn_to_a_sine, R"j(
    "parameters": {"k": 2}, "until": 3, "step": "h", "sweep": {"h": [0.05, 0.025]},
    "method": {"scheme": "rosenbrock", "time_transform": "1 + y^2 + cos(t)/2"})j"}));
  EXPECT_NEAR(std::log2((result["y"][0] - std::sin(3)) / (result["y"][1] - std::sin(3))), 5, 0.4);
}

}  // namespace
}  // namespace twinleap::test
