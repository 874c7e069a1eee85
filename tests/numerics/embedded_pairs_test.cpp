// The embedded pairs, on each shape of system that the generator writes differently.
#include <numbers>

#include "numerics/compare.hpp"

namespace twinleap::test {
namespace {

// A Kepler orbit in polar coordinates has a mass, a conserved momentum, and an angle whose rate is a force's.
TEST(Nystroem, BringsAKeplerOrbitBackAndFollowsItsTangents) {
  const std::string text = R"j({
    "system": {"coordinates": ["r", "phi"], "hamiltonian": "(p_r^2 + p_phi^2/r^2)/(2*m) - m/r"},
    "sweep": {"e": [0, 0.3, 0.9], "m": [2e-9, 3]}, "until": "4*pi",
    "initial": {"r": "1 - e", "phi": 0, "p_r": 0, "p_phi": "m*sqrt(1 - e^2)"},
    "measure": ["lyapunov", "steps"]})j";
  EXPECT_EQ(model_of(text).method.scheme.name, "dormand12");
  const JobResult result = run_job(text);
  const JobResult extended =
      run_job(text.substr(0, text.size() - 1) + R"(, "method": {"order": 12}})", "reference");
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_NEAR(result["r"][i], 1 - result["e"][i], 1e-11) << i;
    EXPECT_NEAR(result["phi"][i], 4 * std::numbers::pi, 1e-9) << i;
    EXPECT_NEAR(result["lyapunov"][i], extended["lyapunov"][i], 1e-7) << i;
    EXPECT_LT(result["steps"][i], 1000) << i;
  }
}

/// A ring of springs in one of its normal modes, whose amplitude is then cos(omega t) times exp(-drag t/2).
void expect_normal_mode(int masses, double drag, const std::string& scheme) {
  std::vector<std::string> equations, starts;
  const double k = 2 * std::numbers::pi / masses;
  for (int i = 0; i < masses; ++i) {
    equations.push_back(fmt::format(R"("x{0}": "v{0}", "v{0}": "x{1} - 2*x{0} + x{2} - {3}*v{0}")", i,
                                    (i + 1) % masses, (i + masses - 1) % masses, drag));
    starts.push_back(
        fmt::format(R"("x{0}": {1}, "v{0}": {2})", i, std::cos(k * i), -drag / 2 * std::cos(k * i)));
  }
  const JobResult result = run_job(fmt::format(
      R"({{"system": {{"equations": {{{}}}}}, "initial": {{{}}}, "until": 7, "method": {{"scheme": "{}"}}}})",
      fmt::join(equations, ", "), fmt::join(starts, ", "), scheme));
  const double omega = std::sqrt(2 - 2 * std::cos(k) - drag * drag / 4);
  for (int i = 0; i < masses; ++i) {
    EXPECT_NEAR(result[fmt::format("x{}", i)][0],
                std::cos(k * i) * std::cos(7 * omega) * std::exp(-3.5 * drag), 1e-11)
        << scheme << " " << i;
  }
}

TEST(EmbeddedPairs, FollowALargeRing) {
  expect_normal_mode(27, 0, "dormand12");
  expect_normal_mode(on("cuda") ? 27 : 7, 0.1, "verner9");
  expect_normal_mode(on("cuda") ? 27 : 7, 0.1, "dormand12");
}

// Each rate is finite where its derivative is not, at the start or all along. `hidden` jumps at t = 1, of
// which its derivative shows nothing. With nothing named, these are the rates that get this stepper.
TEST(Differentiated, TakesRatesWhoseDerivativesFail) {
  const std::string text = R"j({
    "system": {"equations": {
      "s": 1, "none": "-none", "root": "sqrt(s)", "power": "s^n", "edge": "asin(cos(s))",
      "beside": "cos(s) + sqrt(none) + none^n + cbrt(none)", "hill": "1/(1 + (1/s)^2)", "flat": "exp(-1/s)/(s*s + 1e-300)",
      "far": "cos(s) + 1/(1 + exp(2000 - s)) + 1/cosh(s - 2000)^2", "hidden": "(s - 1)/sqrt((s - 1)^2 + 1e-40)"}},
    "initial": {"s": 0, "none": 0, "root": 0, "power": 0, "edge": 0, "beside": 0, "hill": 0, "flat": 0, "far": 0, "hidden": 1},
    "sweep": {"n": [0.5, 1, 2, 2.5]}, "until": 3, "tolerance": 1e-10})j";
  EXPECT_EQ(model_of(text).method.scheme.family, Family::differentiated);
  const JobResult result = run_job(text);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double n = result["n"][i];
    const std::map<std::string, double> exact{{"root", 2 * std::sqrt(3)},
                                              {"power", std::pow(3, n + 1) / (n + 1)},
                                              {"edge", 1.5 * std::numbers::pi - 4.5},
                                              {"beside", std::sin(3)},
                                              {"hill", 3 - std::atan(3)},
                                              {"flat", std::exp(-1.0 / 3)},
                                              {"far", std::sin(3)},
                                              {"hidden", 2}};
    EXPECT_EQ(result.status[i], "ok") << n;
    for (const auto& [name, value] : exact)
      EXPECT_CLOSE(result[name][i], value, 1e-9) << name << " at n = " << n;
  }
}

// The overdamped pendulum has tan(x/2) = tan(x0/2) exp(-k t), and its tangent grows as sin(x)/sin(x0).
TEST(Differentiated, FollowsTangentsAndMeans) {
  const std::string text = R"j({
    "system": {"equations": {"x": "-k*sin(x)*exp(y)", "y": 0}}, "initial": {"x": "x0", "y": 0},
    "sweep": {"x0": [0.5, 3], "k": [1e-9, 1, 1e7]}, "until": "4/k", "method": {"scheme": "dormand12"},
    "measure": [{"mean": "cos(x)", "name": "mean"}, "lyapunov_spectrum", "steps"]})j";
  const JobResult result = run_job(text);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double start = result["x0"][i], end = 2 * std::atan(std::tan(start / 2) * std::exp(-4));
    const double growth = std::log(std::sin(end) / std::sin(start));
    EXPECT_NEAR(result["x"][i] / end, 1, 1e-11) << i;
    EXPECT_NEAR(result["mean"][i], -growth / 4, 1e-11) << i;
    EXPECT_NEAR((result["lyapunov_1"][i] + result["lyapunov_2"][i]) / result["k"][i], growth / 4, 1e-10) << i;
    EXPECT_LT(result["steps"][i], 50) << i;
  }
}

}  // namespace
}  // namespace twinleap::test
