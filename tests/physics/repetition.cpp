// Frequencies and periods, against closed forms and published values.

#include "physics/physics.hpp"

namespace twinleap::test {
namespace {

using testing::ElementsAre;

double pendulum_frequency(double amplitude) {
  double arithmetic = 1, geometric = std::cos(amplitude / 2);
  for (int round = 0; round < 10; ++round)
    geometric = std::sqrt(std::exchange(arithmetic, (arithmetic + geometric) / 2) * geometric);
  return arithmetic;
}

TEST(Frequency, OfAPendulumInEitherDirectionAndAfterATransient) {
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "v", "v": "-sin(x)"}}, "initial": {"x": "a", "v": 0},
    "sweep": {"a": [0.1, 1.5, 2.8, 0], "sense": [1, -1], "waited": [0, 33.3]},
    "until": "(1500 + waited)*sense", "transient": "waited",
    "measure": [{"name": "w", "frequency": "atan2(-v, x)"}, {"name": "d", "diffusion": "atan2(-v, x)"},
                {"name": "T", "final": "2*pi/w"}]
  })json");
  ASSERT_EQ(result.count("ok"), 16U);
  for (std::size_t i = 0; i < 12; ++i) {
    EXPECT_NEAR(result["w"][i], pendulum_frequency(result["a"][i]), 1e-10) << i;
    EXPECT_NEAR(result["T"][i] * result["w"][i], 2 * pi, 1e-14) << i;
    EXPECT_LT(result["d"][i], -7) << i;
  }
  // At rest, the angle is atan2(0, 0).
  for (std::size_t i = 12; i < 16; ++i)
    EXPECT_TRUE(std::isnan(result["w"][i]) && std::isnan(result["d"][i])) << i;
}

// The values are KerrGeoPy's (Park and Nasipak 2024).
TEST(Frequency, KerrsThreeAfter400Periods) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": "kerr", "parameters": {"spin": 0.9, "p": 8, "e": 0.4, "inclination": "pi/4"}, "until": "400*P",
    "measure": [{"frequency": "t"}, {"frequency": "phi"}, {"name": "radial", "frequency": "atan2(-p_r*r^2/4, r - p)"},
                {"name": "polar", "frequency": "atan2(p_theta/3, cos(theta))"}]
  })json");
  const double pace = result["frequency_t"][0];
  EXPECT_NEAR(result["radial"][0] / pace / 0.024048646796804445, 1, 1e-10);
  EXPECT_NEAR(result["polar"][0] / pace / 0.03338817030646644, 1, 1e-10);
  EXPECT_NEAR(result["frequency_phi"][0] / pace / 0.035834091234273946, 1, 1e-10);
}

// On a thin ellipse the angle stands still and then flips, and the orbit alone would allow steps of half a
// turn.
TEST(Frequency, LosesNoTurnOnAThinEllipseAtAnyToleranceOrIsNaN) {
  ON_REFERENCE_UNLESS_SLOW();
  const std::string keys = R"json(
    "system": {"equations": {"x": "v", "v": "-k^2*x"}}, "initial": {"x": 1, "v": 0}, "until": "500/k",
    "sweep": {"k": [1, 1e-9, 0.01, 100, 1e6]}, "measure": [{"name": "w", "frequency": "atan2(-v, x)"}])json";
  for (const char* tolerance : {R"("tolerance": 1e-2)", R"("tolerance": 1e-5)"}) {
    const JobResult result = run_job(job_of({keys, tolerance}));
    for (std::size_t i = 0; i < result.size(); ++i)
      EXPECT_NEAR(result["w"][i] / result["k"][i], 1, 1e-4) << i;
  }
  const JobResult fixed = run_job(job_of({keys, R"("step": "0.2/k")"}));
  EXPECT_NEAR(fixed["w"][0], 1, 1e-9);
  for (std::size_t i = 1; i < fixed.size(); ++i) EXPECT_TRUE(std::isnan(fixed["w"][i])) << i;
}

TEST(Frequency, FollowsEveryWayOfWritingAnAngle) {
  ON_REFERENCE_UNLESS_SLOW();
  const std::vector<std::pair<std::string, double>> angles{
      {"atan(-v/x)", 1},
      {"mod(atan2(-v, x), 2*pi)*180/pi", 180 / pi},
      {"atan2(-v, x) - 2*atan2(-u, y)", 1 - 2 * std::sqrt(2)},
      {"atan2(-v, x) - 0.3*sin(atan2(-v, x))", 1},
      {"atan2(sin(9*t), cos(9*t))", 9},
      {"3*t - floor(3*t)", 3},
      {"t - 2*pi*round(t/(2*pi))", 1},
      {"mod(t + pi, 2*pi) - pi", 1},
      {"t + abs(x)", 1},
      {"t + sign(x)", 1},
      {"x", 0}};
  std::string measures;
  for (std::size_t k = 0; k < angles.size(); ++k)
    measures += R"({"name": "w)" + std::to_string(k) + R"(", "frequency": ")" + angles[k].first + "\"}, ";
  const JobResult result = run_job(job_of({R"json(
    "system": {"equations": {"x": "v", "v": "-x", "y": "u", "u": "-2*y"}},
    "initial": {"x": 1, "v": 0, "y": 1, "u": 0}, "until": 500)json",
                                           R"("measure": [)" + measures + "\"steps\"]"}));
  for (std::size_t k = 0; k < angles.size(); ++k)
    EXPECT_NEAR(result["w" + std::to_string(k)][0], angles[k].second, 1e-8) << angles[k].first;
}

TEST(Frequency, IsNaNForAMemberThatStopsOrDiesAway) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "v", "v": "-x - g*v"}}, "initial": {"x": 1, "v": 0}, "until": 1000,
    "sweep": {"g": [0.01, 0.3, 3, -0.01]}, "stop": {"large": "x > 10"},
    "measure": [{"name": "w", "frequency": "atan2(-v, x)"}]
  })json");
  EXPECT_THAT(result.status, ElementsAre("ok", "ok", "ok", "large"));
  EXPECT_NEAR(result["w"][0], std::sqrt(1 - 0.005 * 0.005), 1e-9);
  for (std::size_t i = 1; i < result.size(); ++i) EXPECT_TRUE(std::isnan(result["w"][i])) << i;
}

// Adler's equation locks below 1. The weight is symmetric, so a chirp's rate is the one in the middle.
TEST(Diffusion, MeasuresAChirpAndCallsALockedPhaseRegular) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"p": "d - sin(p)", "q": "1 + t/1e6"}}, "initial": {"p": 0, "q": 0}, "until": 2000,
    "sweep": {"d": [0.5, 2]}, "measure": [{"frequency": "p"}, {"diffusion": "p"}, {"diffusion": "q"}]
  })json");
  EXPECT_NEAR(result["frequency_p"][0], 0, 1e-12);
  EXPECT_NEAR(result["frequency_p"][1], std::sqrt(3), 1e-9);
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_LT(result["diffusion_p"][i], -8) << i;
    EXPECT_NEAR(result["diffusion_q"][i], std::log10(1e-3 / 1.0005), 1e-4) << i;
  }
}

// Coupled alike, oscillators that lock all run at the mean of their own frequencies.
TEST(Frequency, OfEveryOscillatorInANetwork) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"indices": {"i": 12, "j": 12}, "equations": {"q[i]": "1 + i/100 + K/12*sum(j, sin(q[j] - q[i]))"}},
    "sweep": {"K": [0, 1]}, "initial": {"q[i]": "i/5"}, "transient": 30, "until": 100,
    "events": {"turn": {"period": 1}}, "measure": [{"frequency": "q[i]"}, {"period": "turn"}]
  })json");
  for (int i = 0; i < 12; ++i) {
    const std::vector<double>& frequency = result["frequency_q_" + std::to_string(i)];
    EXPECT_NEAR(frequency[0], 1 + i / 100.0, 1e-12) << i;
    EXPECT_NEAR(frequency[1], 1.055, 1e-10) << i;
  }
  // The rates read only differences of the phases, and those stand still once locked.
  EXPECT_THAT(result["period_turn"], ElementsAre(0, 1));
}

TEST(CircleMap, HasItsRotationNumbersAndPeriodsThoughTheAngleIsWrapped) {
  const JobResult result = run_job(R"json({
    "system": {"equations": {"q": 0}}, "initial": {"q": 0.1}, "transient": 100, "until": 900,
    "table": {"W": [0.3, 0.51, 1.7, 0.6180339887498949, 0.05], "K": [0, 0.9, 0, 0, 0.9]},
    "events": {"turn": {"period": 1, "set": {"q": "mod(q + W - K/(2*pi)*sin(2*pi*q), 1)"}}},
    "measure": [{"frequency": "q"}, {"period": "turn"}]
  })json");
  const std::vector rotations{0.3, 0.5, 1.7, 0.6180339887498949, 0.0};
  EXPECT_THAT(result["frequency_q"], testing::Pointwise(testing::DoubleNear(1e-11), rotations));
  EXPECT_THAT(result["period_turn"], ElementsAre(10, 2, 10, 0, 1));
}

// The truth is a plain iteration that is 200 times as long.
TEST(Period, OfTheLogisticMapIsTheTrueOneOrZero) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": 0}}, "initial": {"x": 0.3}, "transient": 300, "until": 500,
    "sweep": {"r": {"from": 2.5, "to": 4, "count": 40, "random": true, "seed": 7}},
    "events": {"step": {"period": 1, "set": {"x": "r*x*(1 - x)"}}}, "measure": [{"period": "step"}]
  })json");
  int periodic = 0, found = 0;
  for (std::size_t i = 0; i < result.size(); ++i) {
    const auto next = [&](double x) { return result["r"][i] * x * (1 - x); };
    double settled = 0.3;
    for (int n = 0; n < 100000; ++n) settled = next(settled);
    int period = 1;
    for (double x = next(settled); std::abs(x - settled) > 1e-11 && period < 100; x = next(x)) ++period;
    EXPECT_THAT(result["period_step"][i], testing::AnyOf(0, period)) << result["r"][i];
    periodic += period < 100 ? 1 : 0;
    found += result["period_step"][i] > 0 ? 1 : 0;
  }
  EXPECT_GT(found, 0.9 * periodic);
}

// Baker and Gollub, Chaotic Dynamics (1990). From 1.35 on, the pendulum goes over the top in every period.
TEST(Period, OfADrivenPendulumIgnoresWholeTurns) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "v", "v": "-sin(x) - v/2 + g*cos(2*t/3)", "travel": "v^2"}},
    "initial": {"x": 0.2, "v": 0, "travel": 0}, "sweep": {"g": [0.9, 1.07, 1.15, 1.35, 1.45, 1.47, 1.5]},
    "transient": "3*pi*150", "until": "3*pi*190", "tolerance": 1e-9,
    "events": {"drive": {"period": "3*pi"}}, "measure": [{"period": "drive"}]
  })json");
  EXPECT_THAT(result["period_drive"], ElementsAre(1, 2, 0, 1, 2, 4, 0));
}

TEST(Period, OfRoesslersOrbitsEndsThemThroughAStop) {
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - c)"}},
    "initial": {"x": 1, "y": 1, "z": 0}, "sweep": {"c": [2.5, 3.5, 4, 5.7]}, "until": 500, "tolerance": 1e-9,
    "events": {"turn": {"surface": "y"}}, "measure": [{"period": "turn"}], "stop": {"cycle": "period_turn > 0"}
  })json");
  EXPECT_THAT(result.status, ElementsAre("cycle", "cycle", "cycle", "ok"));
  EXPECT_THAT(result["period_turn"], ElementsAre(1, 2, 4, 0));
}

}  // namespace
}  // namespace twinleap::test
