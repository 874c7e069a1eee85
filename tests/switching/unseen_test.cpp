// Nothing is stepped over, however easy the orbit is.
#include "switching/switching.hpp"

namespace twinleap::test {
namespace {

TEST(Pulses, OfAnyPlaceAndWidthAreIntegrated) {
  struct Shape {
    const char* formula;
    double area;
  };
  const Shape shapes[] = {{"exp(-u^2)", std::sqrt(pi)},
                          {"sech(u)", pi},
                          {"u > 0 and u < 1", 1},
                          {"(tanh(u) - tanh(u - 3))/2", 3},
                          {"1/(1 + u^8)", pi / 4 / std::sin(pi / 8)},
                          {"if(u > 0, u*exp(-u), 0)", 1}};
  // They lie far apart, so that none helps to find another. Every other one is in space, not in time.
  std::string rates, start;
  int k = 0;
  for (const Shape& shape : shapes) {
    std::string formula = shape.formula;
    for (std::size_t at = 0; (at = formula.find('u', at)) != std::string::npos; at += 2)
      formula.insert(at + 1, std::to_string(k));
    rates += fmt::format(R"j(, "s{}": "({})/w")j", k, formula);
    start += fmt::format(R"j({}"u{}": "({} - c - {})/w")j", k > 0 ? ", " : "", k, k % 2 == 0 ? "t" : "x",
                         1000 * k);
    ++k;
  }
  const JobResult result = run_job(
      job({R"("system": {"equations": {"x": "1")" + rates + "}}", "\"define\": {" + start + "}",
           R"("initial": {"x": 0, "s0": 1, "s1": 1, "s2": 1, "s3": 1, "s4": 1, "s5": 1}, "until": 6000)",
           sweep({draws("c", 200, 800, false, on("cpu") ? 100 : 4), draws("w", 0.01, 3, true)})}));
  expect_all_ok(result);
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (k = 0; k < 6; ++k)
      EXPECT_NEAR(result[fmt::format("s{}", k)][i] - 1, shapes[k].area, 2e-9)
          << shapes[k].formula << " in " << i;
  }
}

TEST(Pulses, AreFoundAtAFixedStepToo) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {"s": "exp(-(100*(t - 61.3))^2)"}},
      "initial": {"s": 1}, "step": 1, "until": 100})j");
  EXPECT_NEAR(result["s"][0] - 1, std::sqrt(pi) / 100, 1e-3);
  EXPECT_GT(result.roughness[0], 1e-4);  // so the summary warns
}

TEST(Bumps, TurnAParticleThatComesFromFarAway) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result =
      run_job(R"j({"system": {"coordinates": ["x"], "hamiltonian": "p_x^2/2 + 4*(x^-12 - x^-6)"},
      "sweep": {"far": [300, 5000, 77777]}, "initial": {"x": "-far", "p_x": 1}, "until": "2*far"})j");
  EXPECT_THAT(result["p_x"], Each(testing::DoubleNear(-1, 1e-9)));
}

TEST(Stops, SeeAGrazeOfAnyDepth) {
  const JobResult result =
      run_job(job({R"j("system": {"equations": {"x": "v", "v": "-x"}},
      "initial": {"x": "sin(phase)", "v": "cos(phase)"}, "until": 5, "stop": {"hit": "x > 1 - side*depth"})j",
                   sweep({R"("side": [1, -1])", draws("depth", 1e-9, 1e-2, true, many() / 2),
                          draws("phase", -1.5, 1)})}));
  for (std::size_t i = 0; i < result.size(); ++i) {
    const bool hits = result["side"][i] > 0;
    ASSERT_EQ(result.status[i], hits ? "hit" : "ok") << i;
    const double time = hits ? std::asin(1 - result["depth"][i]) - result["phase"][i] : 5;
    EXPECT_NEAR(result["t"][i], time, 1e-11 / std::sqrt(result["depth"][i])) << i;
  }
}

TEST(Stops, SeeAWindowOfAnyShapeAlongALine) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(
      job({R"j("system": {"equations": {"x": "1"}}, "initial": {"x": 0}, "until": 1e4,
      "define": {"u": "(x - c)/w"},
      "stop": {"box": "abs(kind - 0) < 0.5 and u > -1 and u < 1", "corner": "abs(kind - 1) < 0.5 and abs(u) < 1",
               "bell": "abs(kind - 2) < 0.5 and 1/(1 + u^2) > 0.5", "ball": "abs(kind - 3) < 0.5 and sqrt(u^2 + 3) < 2"})j",
           sweep({R"("kind": [0, 1, 2, 3])", draws("c", 10, 9000, false, 8), draws("w", 1e-4, 1, true)})}));
  const std::array names{"box", "corner", "bell", "ball"};
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_EQ(result.status[i], names.at(i / 8));
    EXPECT_NEAR(result["t"][i], result["c"][i] - result["w"][i], 1e-9) << i;
  }
}

TEST(Sections, AndExtremesAreResolvedAlongALine) {
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "1"}}, "initial": {"x": 0}, "until": 300,
      "section": {"surface": "sin(x) - 0.99"},
      "measure": [{"name": "peak", "max": "exp(-(x - 200)^2)"}, {"name": "glow", "mean": "1/(1 + (x - 100)^2)"},
                  {"name": "duty", "mean": "mod(x, 10) < 1"}]})j");
  const std::vector<double>& times = result.records.at("section")["t"];
  ASSERT_EQ(times.size(), 48);
  for (std::size_t k = 0; k < times.size(); ++k) EXPECT_NEAR(times[k], std::asin(0.99) + 2 * pi * k, 1e-10);
  EXPECT_NEAR(result["peak"][0], 1, 1e-12);
  EXPECT_NEAR(result["glow"][0] * 300, std::atan(100) + std::atan(200), 1e-10);
  EXPECT_NEAR(result["duty"][0], 0.1, 1e-12);
}

TEST(Stops, LetAnOrbitLeaveTheSurfaceOnWhichItStarts) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_job(R"j({"system": {"equations": {"y": "v", "v": "g"}},
      "table": {"v0": [1e-6, 3, -1, 0, 0, 0], "g": [-2, -2, 2, -2, 2, 0]},
      "initial": {"y": 0, "v": "v0"}, "until": 1000, "stop": {"ground": "y < 0", "late": "t > 1000"}})j");
  EXPECT_THAT(result.status, ElementsAre("ground", "ground", "ground", "ground", "ok", "ok"));
  EXPECT_THAT(result["t"],
              testing::Pointwise(testing::DoubleNear(1e-12), {1e-6, 3.0, 0.0, 0.0, 1000.0, 1000.0}));
}

// A long step's rounding is many times that of the surface's formula.
TEST(Crossings, NearAPeakCountOnceInLongSteps) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "v", "v": "-x"}}, "initial": {"x": 1, "v": 0},
      "until": 1000, "tolerance": 1e-4, "sweep": {"c": {"from": 0.99, "to": 0.999, "count": 4}},
      "events": {"top": {"surface": "x - c"}}, "measure": [{"count": "top"}, {"radial_period": {"radius": "x"}}]})j");
  EXPECT_THAT(result["count_top"], Each(159));
}

TEST(Stops, AreReachedAtTheEdgeOfAFormulasDomain) {
  SKIP_UNLESS(within(Reach::cpu));
  const std::string tank = R"j("system": {"equations": {"h": "-sqrt(h)"}}, "initial": {"h": 4}, "until": 10,
                               "stop": {"empty": "h <= 0"})j";
  for (const auto& [control, tolerance] : {std::pair{"", 1e-9}, {R"("step": 0.13)", 1e-2}}) {
    const JobResult result = run_job(job({tank, control}));
    EXPECT_THAT(result.status, ElementsAre("empty"));
    EXPECT_NEAR(result["t"][0], 4, tolerance);
  }
}

TEST(Means, ThatNoStepCanFollowAreNaNAndLeaveTheOrbitAlone) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result = run_job(R"j({"system": {"equations": {"x": "1"}}, "initial": {"x": -1}, "until": 3,
      "measure": [{"name": "pole", "mean": "1/x^2"}, {"name": "mild", "mean": "log(abs(x - 1))"}]})j");
  expect_all_ok(result);
  EXPECT_TRUE(std::isnan(result["pole"][0]));
  EXPECT_NEAR(result["mild"][0], (2 * std::log(2) - 3) / 3, 1e-9);
}

}  // namespace
}  // namespace twinleap::test
