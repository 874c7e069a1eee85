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
}

}  // namespace
}  // namespace twinleap::test
