// Chaotic systems with published exponents. A mean over many starts converges faster than one long orbit.

#include "physics/physics.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

std::string lorenz_job(int span) {
  return job_of(
      {R"("system": "lorenz", "step": 0.01, "transient": "span/50", "until": "span")",
       R"("measure": ["lyapunov_spectrum"])",
       fmt::format(R"("sweep": {{"span": [{}], "x0": {{"from": 1, "to": 2, "count": 32}}}})", span)});
}

// Sprott, Chaos and Time-Series Analysis (2003), has these.
TEST(Lorenz, HasItsKnownSpectrum) {
  ON_CPU_ONLY();
  const JobResult result = run_job(lorenz_job(2000));
  ASSERT_EQ(result.count("ok"), 32U);
  EXPECT_NEAR(mean_of(result["lyapunov_1"], 0, 32), 0.9056, 0.003);
  EXPECT_NEAR(mean_of(result["lyapunov_2"], 0, 32), 0, 0.001);
  EXPECT_NEAR(mean_of(result["lyapunov_3"], 0, 32), -14.5723, 0.003);
}

TEST(Lorenz, ExponentsAddUpToTheDivergenceAndMatchTheReference) {
  const JobResult result = run_job(lorenz_job(3));
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_NEAR(result["lyapunov_1"][i] + result["lyapunov_2"][i] + result["lyapunov_3"][i], -41.0 / 3, 1e-7);
  }
  expect_same_rows(result, run_job(lorenz_job(3), "reference"), 1e-10);
}

std::string van_der_pol_job(int span) {
  return job_of({R"json("system": "van_der_pol", "step": 0.02, "transient": "span/20", "until": "span",
                 "measure": ["lyapunov_spectrum", {"mean": "mu*(1 - x^2)", "name": "divergence"}])json",
                 fmt::format(R"("sweep": {{"span": [{}], "omega": [2.463, 2.466],
                     "x0": {{"from": 1.5, "to": 2, "count": 16}}}})",
                             span)});
}

// From an independent Runge-Kutta integration of the tangent equations.
TEST(VanDerPol, HasItsKnownSpectra) {
  ON_CPU_ONLY();
  const JobResult result = run_job(van_der_pol_job(6000));
  ASSERT_EQ(result.count("ok"), 32U);
  EXPECT_NEAR(mean_of(result["lyapunov_1"], 0, 16), 0.0324, 0.004);
  EXPECT_NEAR(mean_of(result["lyapunov_2"], 0, 16), -7.04, 0.02);
  EXPECT_NEAR(mean_of(result["lyapunov_1"], 16, 16), 0.0978, 0.004);
  EXPECT_NEAR(mean_of(result["lyapunov_2"], 16, 16), -6.84, 0.02);
}

TEST(VanDerPol, ExponentsAddUpToTheMeanDivergenceAndMatchTheReference) {
  const JobResult result = run_job(van_der_pol_job(5));
  for (std::size_t i = 0; i < result.size(); ++i) {
    EXPECT_NEAR(result["lyapunov_1"][i] + result["lyapunov_2"][i], result["divergence"][i], 1e-6);
  }
  expect_same_rows(result, run_job(van_der_pol_job(5), "reference"), 1e-10);
}

// The orbits of Skokos, Lect. Notes Phys. 790 (2010), at the energy 1/8: a chaotic one from y = -0.25 and a
// regular one from y = 0.1. A member stops once its MEGNO passes `limit`.
constexpr std::size_t neighbours = 16;

std::string henon_heiles_job(double span, double limit = 1e30, const char* centres = "-0.25, 0.1") {
  return job_of({R"("system": "henon_heiles", "parameters": {"y0": "centre + shift"},
                    "step": 0.25, "until": "span", "stop": {"chaotic": "megno > limit"},
                    "measure": ["lyapunov_spectrum", "megno", "fli", "sali", "gali_2", "gali_3", "gali_4"])",
                 fmt::format(R"("sweep": {{"span": [{}], "limit": [{}], "centre": [{}],
                     "shift": {{"from": 0, "to": 1e-4, "count": {}}}}})",
                             span, limit, centres, neighbours)});
}

const JobResult& long_henon_heiles_run() {
  static const JobResult result = run_job(henon_heiles_job(1e4));
  return result;
}

// One orbit's exponent is published as 0.047 +- 0.003. Over this span orbits scatter by 0.006, and an
// independent Runge-Kutta integration of 64 of them has the mean 0.0453 +- 0.0005.
TEST(HenonHeiles, ChaosHasItsKnownExponentAndTheSpectrumComesInOppositePairs) {
  ON_CPU_ONLY();
  const JobResult result = run_job(henon_heiles_job(5e4, 1e30, "-0.25, -0.2502, -0.2504, -0.2506"));
  ASSERT_EQ(result.count("ok"), 4 * neighbours);
  EXPECT_NEAR(mean_of(result["lyapunov_1"], 0, result.size()), 0.0453, 0.003);
  for (std::size_t i = 0; i < result.size(); ++i) {
    // Shear adds about ln(T)/T to an exponent of zero.
    EXPECT_NEAR(result["lyapunov_2"][i], 0, 3e-4) << i;
    EXPECT_NEAR(result["lyapunov_1"][i], -result["lyapunov_4"][i], 1e-4) << i;
    EXPECT_NEAR(result["lyapunov_2"][i], -result["lyapunov_3"][i], 1e-4) << i;
  }
}

TEST(HenonHeiles, IndicatorsOfARegularOrbit) {
  ON_CPU_ONLY();
  const JobResult& result = long_henon_heiles_run();
  EXPECT_NEAR(result["megno"][neighbours], 2, 0.02);
  for (std::size_t i = neighbours; i < 2 * neighbours; ++i) {
    EXPECT_NEAR(result["lyapunov_1"][i], 0, 1.5 * std::log(1e4) / 1e4) << i;
    EXPECT_NEAR(result["fli"][i], std::log(1e4), 4) << i;
    // Two vectors stay apart in the torus' tangent plane. A third falls into it as 1/T^2, and a fourth too.
    EXPECT_GT(result["sali"][i], 1e-3) << i;
    EXPECT_NEAR(std::log10(result["gali_3"][i]), -6, 3) << i;
    EXPECT_NEAR(std::log10(result["gali_4"][i]), -12, 4) << i;
  }
}

TEST(HenonHeiles, IndicatorsOfAChaoticOrbitFollowItsExponent) {
  ON_CPU_ONLY();
  const JobResult& result = long_henon_heiles_run();
  const double growth = 1e4 * mean_of(result["lyapunov_1"], 0, neighbours);
  EXPECT_NEAR(mean_of(result["fli"], 0, neighbours) / growth, 1, 0.02);
  EXPECT_NEAR(mean_of(result["megno"], 0, neighbours) / growth, 0.5, 0.06);
  for (std::size_t i = 0; i < neighbours; ++i) EXPECT_LT(result["sali"][i], 1e-12) << i;
}

TEST(HenonHeiles, AStopOnMegnoEndsOnlyTheChaoticOrbitAndIsLocated) {
  const JobResult result = run_job(henon_heiles_job(200, 4));
  EXPECT_EQ(result.status[0], "chaotic");
  EXPECT_EQ(result.status[neighbours], "ok");
  EXPECT_NEAR(result["megno"][0], 4, 1e-9);
  EXPECT_LT(result["t"][0], 200);
  expect_same_rows(result, run_job(henon_heiles_job(200, 4), "reference"), 1e-7);
}

}  // namespace
}  // namespace twinleap::test
