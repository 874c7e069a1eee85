// The other built-in systems, each against a closed form or against SciPy's DOP853 at a tolerance of 2.3e-14.

#include "physics/physics.hpp"

namespace twinleap::test {
namespace {

class BuiltIn : public testing::Test {
  void SetUp() override { ON_REFERENCE_UNLESS_SLOW(); }
};

TEST_F(BuiltIn, LorenzFollowsSciPy) {
  const JobResult result = run_job(R"({"system": "lorenz", "until": 2})");
  EXPECT_NEAR(result["x"][0], 2.786870748046, 1e-9);
  EXPECT_NEAR(result["y"][0], 5.490690282027, 1e-9);
  EXPECT_NEAR(result["z"][0], 6.611552687494, 1e-9);
}

TEST_F(BuiltIn, VanDerPolFollowsSciPy) {
  const JobResult result = run_job(R"({"system": "van_der_pol", "until": 10})");
  EXPECT_NEAR(result["x"][0], 1.7293610770546, 1e-9);
  EXPECT_NEAR(result["y"][0], 0.1877012962424, 1e-9);
}

TEST_F(BuiltIn, DuffingFollowsSciPyAndItsHomoclinicOrbit) {
  const JobResult result = run_job(R"json({
    "system": "duffing", "until": "span",
    "table": {"span": [10, 3], "gamma": [0.5, 0], "delta": [0.3, 0], "x0": [1, 1.4142135623730951]}
  })json");
  EXPECT_NEAR(result["x"][0], 0.1439625288166, 1e-9);
  EXPECT_NEAR(result["y"][0], -0.04816343124454, 1e-9);
  EXPECT_NEAR(result["x"][1], std::sqrt(2) / std::cosh(3), 1e-9);
}

// SciPy was given Lagrange's equations, not Hamilton's.
TEST_F(BuiltIn, DoublePendulumFollowsSciPyAndItsNormalModes) {
  const JobResult result = run_job(R"json({
    "system": "double_pendulum", "until": 10,
    "table": {"a0": [2, 1e-4, 1e-4], "b0": [1, 1.4142135623730951e-4, -1.4142135623730951e-4]}
  })json");
  EXPECT_NEAR(result["a"][0], 2.02547220655, 1e-9);
  EXPECT_NEAR(result["b"][0], 0.8659562000855, 1e-9);
  EXPECT_NEAR(result["a"][1], 1e-4 * std::cos(10 * std::sqrt(2 - std::sqrt(2))), 1e-10);
  EXPECT_NEAR(result["a"][2], 1e-4 * std::cos(10 * std::sqrt(2 + std::sqrt(2))), 1e-10);
}

// Damour and Schaefer, Nuovo Cimento B 101 (1988). At a = 10^4 the terms of second order add 2e-6 to the
// advance, of which 1e-7 depends on the masses, and those of third order 3e-9.
TEST_F(BuiltIn, BinaryPrecessesAtSecondPostNewtonianOrder) {
  const JobResult result = run_job(R"json({
    "system": "pn_binary", "parameters": {"a": 1e4}, "sweep": {"mass_ratio": [1, 0.01], "e": [0.1, 0.5]},
    "until": "3*P",
    "measure": ["precession", "radial_period", {"final": "H_newton + H_1pn + H_2pn", "name": "energy"}]
  })json");
  for (std::size_t i = 0; i < 4; ++i) {
    const double q = result["mass_ratio"][i], nu = q / ((1 + q) * (1 + q));
    const double energy = result["energy"][i], h = result["p_phi"][i], binding = std::pow(-2 * energy, 1.5);
    const double advance = 3 / (h * h) * (1 + (2.5 - nu) * energy + (8.75 - 2.5 * nu) / (h * h));
    const double stretch = 1 - (15 - nu) / 4 * energy -
                           3.0 / 32 * (35 + 30 * nu + 3 * nu * nu) * energy * energy +
                           1.5 * (5 - 2 * nu) * binding / h;
    EXPECT_NEAR(result["precession"][i], 2 * pi * advance, 1e-8) << i;
    EXPECT_NEAR(result["radial_period"][i] * binding / (2 * pi), stretch, 1e-9) << i;
  }
}

// On the equator, E^2 = f (1 + l^2) with l = L/r - field r/2. The field below makes that stationary at r0.
TEST_F(BuiltIn, AChargeCirclesAMagnetisedHoleWhereItsPotentialIsLeast) {
  const JobResult result = run_job(R"json({
    "system": "magnetised_hole", "sweep": {"l": [0.1, -0.2, 0.4]}, "until": 200,
    "parameters": {"r0": 10, "field": "(1 + l^2)/(80*l) - l/10", "L": "10*l + 50*field", "energy": "sqrt(0.8*(1 + l^2))"},
    "initial": {"p_theta": 0}, "measure": [{"min": "r"}, {"max": "r"}]
  })json");
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_NEAR(result["min_r"][i], 10, 1e-9) << i;
    EXPECT_NEAR(result["max_r"][i], 10, 1e-9) << i;
    EXPECT_NEAR(result["phi"][i], 200 * result["l"][i] / 10, 1e-9) << i;
  }
}

TEST_F(BuiltIn, AChargeStartsOnItsMassShell) {
  const JobResult result = run_job(R"({"system": "magnetised_hole", "until": 0})");
  const double l = 4.6 / 11 - 8.9e-4 * 11 / 2;
  EXPECT_NEAR(result["p_theta"][0], 11 * std::sqrt(0.995 * 0.995 * 11 / 9 - 1 - l * l), 1e-12);
}

}  // namespace
}  // namespace twinleap::test
