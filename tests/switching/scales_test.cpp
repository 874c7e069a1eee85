// Results do not depend on the units.
#include "switching/switching.hpp"

namespace twinleap::test {
namespace {

/// Lengths, momenta and times are each in a unit of their own.
std::string units(int count) {
  return sweep({draws("l", -40, 40, false, count), draws("m", -40, 40), draws("s", -25, 25)});
}

/// An ellipse with e = 0.6, from its pericentre, for two periods.
const std::string kepler = R"j(
    "system": {"define": {"r3": "((x/L)^2 + (y/L)^2)^1.5"},
               "equations": {"x": "L/T*p/P", "y": "L/T*q/P", "p": "-P/T*(x/L)/r3", "q": "-P/T*(y/L)/r3"}},
    "parameters": {"L": "10^round(l)", "P": "10^round(m)", "T": "10^round(s)"},
    "initial": {"x": "0.4*L", "y": 0, "p": 0, "q": "2*P"}, "until": "4*pi*T")j";

double kepler_error(const JobResult& result, std::size_t i) {
  const double length = std::pow(10, std::round(result["l"][i])),
               momentum = std::pow(10, std::round(result["m"][i]));
  return std::max({std::abs(result["x"][i] / length - 0.4), std::abs(result["y"][i] / length),
                   std::abs(result["p"][i] / momentum), std::abs(result["q"][i] / momentum - 2)});
}

TEST(Units, ChangeNeitherTheAccuracyNorMuchOfTheWork) {
  const JobResult result =
      run_job(job({kepler, units(many()), R"("tolerance": 1e-9, "measure": ["steps", "error"])"}));
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_LT(kepler_error(result, i), 1e-7) << i;
    EXPECT_LT(result["steps"][i], 80) << i;
    // Variables far above 1 that end near 0 are judged more strictly.
    if (result["l"][i] > 0 || result["m"][i] > 0) continue;
    EXPECT_NEAR(std::log(result["error"][i] / kepler_error(result, i)), 0, std::log(3)) << i;
  }
}

TEST(Units, DoNotHideAFixedStepThatIsTooLong) {
  SKIP_UNLESS(within(Reach::cpu));
  for (const char* system : {R"("equations": {"x": "v", "v": "-x"})",
                             R"j("coordinates": ["x"], "momenta": ["v"], "hamiltonian": "(x^2 + v^2)/2")j"}) {
    const JobResult result = run_job(
        job({fmt::format(R"("system": {{{}}})", system), R"("initial": {"x": "a", "v": 0}, "until": 120,
            "sweep": {"h": [0.1, 12], "a": [1, 1e-30]}, "step": "h")"}));
    EXPECT_THAT(result.status, ElementsAre("ok", "ok", "diverged", "diverged")) << system;
  }
}

TEST(Units, OfAFixedStepGrowWithAnOrbitThatStartsSmall) {
  SKIP_UNLESS(within(Reach::reference));
  // Out along the separatrix of a double well, to the far turning point where H and the motion are both 0.
  for (const char* system :
       {R"("equations": {"x": "v", "v": "x - x^3"})",
        R"j("coordinates": ["x"], "momenta": ["v"], "hamiltonian": "(v^2 - x^2)/2 + x^4/4")j"}) {
    const JobResult result =
        run_job(job({fmt::format(R"("system": {{{}}})", system),
                     R"("initial": {"x": 1e-9, "v": 1e-9}, "until": 25, "step": 0.25)"}));
    expect_all_ok(result);
    EXPECT_LT(result.roughness[0], 1e-4) << system;
  }
}

TEST(Units, DoNotLetAnOrbitPassThroughACollision) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {"r": "v", "v": "-a^3/(r - 3*a)^2"}},
      "sweep": {"a": [1, 1e-20]}, "initial": {"r": "4*a", "v": 0}, "until": 10, "max_steps": 1e4})j");
  EXPECT_THAT(result.status, Each(testing::Ne("ok")));
  EXPECT_THAT(result["t"], Each(testing::DoubleNear(pi / std::sqrt(8.0), 1e-8)));
}

TEST(Populations, RecoverOnTime) {
  // x falls to exp(-23^2/2) = 1e-115, and so do y and z while they circle each other.
  const JobResult result = run_job(R"j({"system": {"equations": {
      "x": "(t - 23)*x", "y": "(t - 23)*y - z", "z": "(t - 23)*z + y"}},
      "initial": {"x": 1, "y": 1, "z": 0}, "until": 46, "tolerance": 1e-9})j");
  expect_all_ok(result);
  EXPECT_NEAR(result["x"][0], 1, 1e-7);
  EXPECT_NEAR(result["y"][0], std::cos(46), 1e-7);
  EXPECT_NEAR(result["z"][0], std::sin(46), 1e-7);
}

TEST(Populations, ThatUnderflowAndWouldComeBackGetAStatus) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(R"j({"system": {"equations": {"x": "(t - 40)*x"}}, "initial": {"x": 1},
      "sweep": {"T": [45, 80]}, "until": "T", "tolerance": 1e-6})j");
  EXPECT_THAT(result.status, ElementsAre("ok", "underflow"));
  EXPECT_NEAR(result["x"][0], 0, 1e-290);
}

TEST(Rounding, IsNotResolved) {
  // n is rounding, m its integral, and the clock is too coarse for the tolerance.
  const JobResult result = run_job(R"j({"system": {"equations": {
      "x": "v", "v": "-x", "n": "(x + v)/3 - x/3 - v/3", "m": "n", "f": "atan(tan(cos(t - t0)))"}},
      "table": {"a": [1, 1e30, 1], "t0": [0, 0, 2460000.5]}, "initial": {"x": "a", "v": 0, "n": 0, "m": 0, "f": 0},
      "from": "t0", "until": "t0 + 20", "max_steps": 300, "measure": ["error"]})j");
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_NEAR(result["x"][i] / result["a"][i], std::cos(20), 1e-10) << i;
    EXPECT_NEAR(result["f"][i], std::sin(20), i < 2 ? 1e-10 : 1e-7) << i;
  }
  EXPECT_LT(result["error"][0], 1e-10);
  EXPECT_LT(result["error"][2], 1e-7);
}

// The end point is from SciPy's DOP853 at 1e-13. The clock's last bit is 5e-10.
TEST(Rounding, OfALateClockExcusesNothingWhileTheStepsAreLong) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "v", "v": "-x - 0.1*v + cos(2*(t - t0))"}},
      "sweep": {"t0": [2460000.5]}, "initial": {"x": 0, "v": 0}, "from": "t0", "until": "t0 + 100"})j");
  EXPECT_NEAR(result["x"][0], -0.1791123885682842, 2e-9);
}

TEST(Error, CoversMeans) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(R"j({"system": {"equations": {"x": "1"}}, "initial": {"x": 0}, "until": 10,
      "step": 1, "method": "yoshida4", "measure": [{"name": "m", "mean": "1e-20*(2 + cos(2*x))"}, "error"]})j");
  const double truth = 1e-20 * (2 + std::sin(20) / 20);
  EXPECT_NEAR(std::log(result["error"][0] / std::abs(result["m"][0] / truth - 1)), 0, std::log(3));
}

}  // namespace
}  // namespace twinleap::test
