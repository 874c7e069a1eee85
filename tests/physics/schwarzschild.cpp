// Orbits around a hole without spin, from the built-in and from line elements.

#include "physics/physics.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

struct Turn {
  double advance = -2 * pi, proper_time = 0;
};

/// Darwin's integrals over the anomaly chi, with r = p/(1 + e cos chi). The midpoint rule converges
/// exponentially on them.
Turn exact_turn(double p, double e) {
  constexpr int points = 400;
  Turn turn;
  for (int k = 0; k < points; ++k) {
    const double swing = e * std::cos(2 * pi * (k + 0.5) / points), r = p / (1 + swing);
    const double angle = 2 * pi / points * std::sqrt(p / (p - 6 - 2 * swing));
    turn.advance += angle;
    turn.proper_time += angle * r * r * std::sqrt(p - 3 - e * e) / p;
  }
  return turn;
}

void expect_exact_turns(const JobResult& result, std::size_t i, double p, double e) {
  SCOPED_TRACE("member " + std::to_string(i));
  const Turn turn = exact_turn(p, e);
  ASSERT_EQ(result.status[i], "ok");
  EXPECT_NEAR(result["precession"][i], turn.advance, 1e-8);
  EXPECT_NEAR(result["radial_period"][i] / turn.proper_time, 1, 1e-9);
  EXPECT_NEAR(result["min_r"][i], p / (1 + e), 1e-8);
  EXPECT_NEAR(result["max_r"][i], p / (1 - e), 1e-8);
}

const std::string orbit_measures =
    R"("measure": ["precession", "radial_period", {"min": "r"}, {"max": "r"}])";

TEST(Schwarzschild, PrecessionAndPeriodAreDarwinsInEitherDirection) {
  const JobResult result = run_job(job_of({orbit_measures, R"json(
    "system": "schwarzschild", "until": "turns*P",
    "table": {"semilatus":    [16.8, 16.8, 8,   100,  20,  7,   16.8],
              "eccentricity": [0.6,  0.6,  0.3, 0.05, 0.9, 0.6, 0.6],
              "turns":        [3,    -3,   5,   3,    3,   3,   1]})json"}));
  for (std::size_t i = 0; i < 5; ++i)
    expect_exact_turns(result, i, result["semilatus"][i], result["eccentricity"][i]);
  EXPECT_EQ(result.status[5], "inside_separatrix");
  // One minimum makes no turn.
  EXPECT_EQ(result.status[6], "ok");
  EXPECT_TRUE(std::isnan(result["precession"][6]));
  EXPECT_TRUE(std::isnan(result["radial_period"][6]));
}

// Long steps pass over the minima of a nearly circular orbit, and those of a circle are rounding.
TEST(Schwarzschild, ANearlyCircularOrbitHasItsPrecessionOrNone) {
  const JobResult result = run_job(R"json({
    "system": "schwarzschild", "measure": ["precession", "radial_period"], "tolerance": 1e-6,
    "parameters": {"semilatus": 20}, "max_step": "longest",
    "sweep": {"eccentricity": [0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 1e-2],
              "longest": [100, 1e9]}})json");
  for (std::size_t i = 0; i < result.status.size(); ++i) {
    EXPECT_EQ(result.status[i], "ok") << i;  // Rounding in p_r must not hold up the search for a minimum.
    const double e = result["eccentricity"][i];
    const bool is_resolved = e >= (result["longest"][i] == 100 ? 1e-8 : 1e-2);
    if (!is_resolved && std::isnan(result["precession"][i]) && std::isnan(result["radial_period"][i]))
      continue;
    const Turn turn = exact_turn(20, e);
    EXPECT_NEAR(result["precession"][i], turn.advance, 1e-2) << i;
    EXPECT_NEAR(result["radial_period"][i] / turn.proper_time, 1, 1e-3) << i;
  }
}

TEST(Schwarzschild, AMinimumJustAfterTheTransientCountsInFloat) {
  if (backend_under_test() == "cuda" && !slow_tests()) GTEST_SKIP() << "compiled with --slow only";
  const Turn turn = exact_turn(20, 0.01);
  const JobResult result = run_job(job_of({R"json(
    "system": "schwarzschild", "measure": ["precession"], "precision": "float", "step": 4, "transient": "wait",
    "parameters": {"semilatus": 20, "eccentricity": 0.01}, "sweep": {"wait": {"from": 290, "to": 320, "count": 16}})json"}));
  ASSERT_NEAR(turn.proper_time / 2, 310, 2);
  EXPECT_THAT(result["precession"], testing::Each(testing::DoubleNear(turn.advance, 1e-3)));
}

// In the potential -1/r - k/r^2 an orbit turns by 2 pi L/sqrt(L^2 - 2 k) between minima. With k = 0 and the
// start at pi, every minimum lies on the cut of atan2.
TEST(Precession, FollowsAnAngleThatWraps) {
  const JobResult result = run_job(R"json({
    "system": {"coordinates": ["x", "y"], "hamiltonian": "(p_x^2 + p_y^2)/2 - 1/r - k/r^2"},
    "define": {"r": "sqrt(x^2 + y^2)", "phi": "atan2(y, x)"}, "measure": ["precession"],
    "sweep": {"k": [0, 0.01, 0.2], "x0": [1, -1], "end": [70, -70]}, "until": "end",
    "initial": {"x": "x0", "y": 0, "p_x": 0, "p_y": 1.2}})json");
  for (std::size_t i = 0; i < result.status.size(); ++i)
    EXPECT_NEAR(result["precession"][i], 2 * pi * (1.2 / std::sqrt(1.44 - 2 * result["k"][i]) - 1), 1e-8)
        << i;
}

TEST(Schwarzschild, ThePapersLabelsAndItsTurningPointsGiveOneOrbit) {
  ON_REFERENCE_UNLESS_SLOW();
  for (const char* elements : {R"({"a": 28, "e": 0.5})", R"({"periapsis": 10.5, "apoapsis": 42})"}) {
    const std::string system = std::string(R"("system": "schwarzschild", "parameters": )") + elements;
    expect_exact_turns(run_job(job_of({system, orbit_measures})), 0, 16.8, 0.6);
  }
}

// The coordinates of Painleve and Gullstrand have an off-diagonal term and pass through the horizon. In them
// a body that falls from rest at infinity has p_r = 0, and radial light moves evenly in its affine parameter.
TEST(LineElement, RainAndLightFallThroughTheHorizonInEitherSignature) {
  const JobResult result = run_job(R"json({
    "system": {"coordinates": ["t", "r", "phi"], "mass": "m",
               "metric": "s*(-dt^2 + (dr + sqrt(2/r)*dt)^2 + r^2*dphi^2)"},
    "sweep": {"s": [1, -1], "m": [1, 0]},
    "initial": {"t": 0, "r": 8, "phi": 0, "p_r": "s*(m - 1)", "p_phi": 0},
    "until": 100, "stop": {"inside": "r < 1"}
  })json");
  ASSERT_EQ(result.count("inside"), 4U);
  const double fall = std::sqrt(2) / 3 * (std::pow(8, 1.5) - 1);
  const auto light_time = [](double r) {
    return r - 2 * std::sqrt(2 * r) + 4 * std::log(std::sqrt(r / 2) + 1);
  };
  for (std::size_t i = 0; i < 4; ++i) {
    const bool is_light = result["m"][i] == 0;
    const double energy = is_light ? 1.5 : 1;
    EXPECT_NEAR(result["p_t"][i], -result["s"][i] * energy, 1e-14) << i;
    EXPECT_NEAR(result["tau"][i], is_light ? 7 / energy : fall, 1e-9) << i;
    EXPECT_NEAR(result["t"][i], is_light ? light_time(8) - light_time(1) : fall, 1e-9) << i;
  }
}

TEST(LineElement, InFiveDimensionsLightCirclesAtTheRootOfTwo) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"coordinates": ["t", "r", "a", "b", "c"], "mass": 0, "define": {"f": "1 - 1/r^2"},
               "metric": "-f*dt^2 + dr^2/f + r^2*(da^2 + sin(a)^2*(db^2 + sin(b)^2*dc^2))"},
    "initial": {"t": 0, "r": "sqrt(2)", "a": "pi/2", "b": "pi/2", "c": 0, "p_r": 0, "p_a": 0, "p_b": 0, "p_c": 2},
    "until": 3
  })json");
  EXPECT_NEAR(result["r"][0], std::sqrt(2), 1e-10);
  EXPECT_NEAR(result["c"][0], 3, 1e-10);
  EXPECT_NEAR(result["t"][0], 6, 1e-10);
}

TEST(LineElement, ABodyThatCannotBeOnTheMassShellGetsAStatus) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"coordinates": ["t", "r", "phi"], "metric": "-(1 - 2/r)*dt^2 + dr^2/(1 - 2/r) + r^2*dphi^2"},
    "sweep": {"r0": [1, 10]}, "initial": {"t": 0, "r": "r0", "phi": 0, "p_r": 0, "p_phi": 0}, "until": 1
  })json");
  EXPECT_THAT(result.status, testing::ElementsAre("no_real_start", "ok"));
  EXPECT_NEAR(result["p_t"][1], -std::sqrt(0.8), 1e-15);
}

TEST(LineElement, ThatIsDegenerateIsRefused) {
  const auto read = [] {
    model_of(R"json({"system": {"coordinates": ["t", "x"], "metric": "(dt - dx)^2"},
                     "initial": {"t": 0, "x": 1, "p_x": 1}, "until": 1})json");
  };
  EXPECT_THAT(read, testing::ThrowsMessage<InputError>(testing::HasSubstr("degenerate")));
}

}  // namespace
}  // namespace twinleap::test
