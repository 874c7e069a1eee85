// Logarithmic and random axes, and a momentum that comes from the energy.

#include "physics/physics.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

// A run of no length shows the starts as the back end itself computed them.
std::string scattered_stars(int seed) {
  return job_of({R"("system": "henon_heiles", "until": 0, "step": 0.1)",
                 fmt::format(R"("sweep": {{"energy": {{"from": 1e-3, "to": 0.1, "count": 3, "scale": "log"}},
                     "y0": {{"from": -0.5, "to": 0.5, "count": 400, "random": true, "seed": {0}}},
                     "py0": {{"from": -0.25, "to": 0.25, "random": true, "seed": {0}}}}})",
                             seed)});
}

const JobResult& stars() {
  static const JobResult result = run_job(scattered_stars(7));
  return result;
}

/// Of Kolmogorov and Smirnov, from the uniform distribution, times the root of the count.
double distance_from_uniform(std::vector<double> values, double low, double high) {
  std::sort(values.begin(), values.end());
  double distance = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    distance = std::max(distance, std::abs((values[i] - low) / (high - low) - (i + 0.5) / values.size()));
  }
  return distance * std::sqrt(values.size());
}

TEST(Starts, AMomentumComesFromTheEnergyOrTheMemberGetsAStatus) {
  const JobResult& result = stars();
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double y = result["y0"][i], py = result["py0"][i];
    const double square = 2 * result["energy"][i] - py * py - y * y + 2 * y * y * y / 3;
    ASSERT_EQ(result.status[i], square < 0 ? "no_real_start" : "ok") << i;
    if (square >= 0) {
      EXPECT_NEAR(result["px"][i], std::sqrt(square), 1e-13) << i;
    }
  }
  EXPECT_GT(result.count("ok"), 100U);
  EXPECT_GT(result.count("no_real_start"), 100U);
}

TEST(Starts, ALogarithmicAxisHasEvenRatiosAndExactEnds) {
  EXPECT_EQ(stars()["energy"][0], 1e-3);
  EXPECT_DOUBLE_EQ(stars()["energy"][400], 1e-2);
  EXPECT_EQ(stars()["energy"][800], 0.1);
}

TEST(Starts, RandomAxesHaveTheHostsBitsOnEveryBackEnd) {
  const JobResult& result = stars();
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (result.status[i] != "ok") continue;
    ASSERT_EQ(result["y"][i], result["y0"][i]) << i;
    ASSERT_EQ(result["py"][i], result["py0"][i]) << i;
  }
}

TEST(Starts, RandomAxesAreUniformIndependentAndSetByTheSeed) {
  const std::vector<double> y(stars()["y0"].begin(), stars()["y0"].begin() + 400), py = stars()["py0"];
  constexpr double one_in_a_thousand = 1.95;
  EXPECT_LT(distance_from_uniform(y, -0.5, 0.5), one_in_a_thousand);
  EXPECT_LT(distance_from_uniform(py, -0.25, 0.25), one_in_a_thousand);
  const double correlation = std::inner_product(y.begin(), y.end(), py.begin(), 0.0) / 400 * 24;
  EXPECT_LT(std::abs(correlation), 4 / std::sqrt(400));
  EXPECT_EQ(stars()["y0"][400], y[0]);
  EXPECT_NE(py[400], py[0]);
  EXPECT_NE(run_job(scattered_stars(8), "reference")["y0"], stars()["y0"]);
}

TEST(Starts, AMomentumIsSolvedWhereHIsNotQuadraticInIt) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "sqrt(1 + p^2) + q^2/2"},
    "sweep": {"E": [3, 1.2], "side": [1, -1]},
    "initial": {"q": 1, "p": {"energy": "E", "sign": "side"}}, "until": 0
  })json");
  EXPECT_THAT(result.status, testing::ElementsAre("ok", "ok", "no_real_start", "no_real_start"));
  EXPECT_NEAR(result["p"][0], std::sqrt(5.25), 1e-14);
  EXPECT_NEAR(result["p"][1], -std::sqrt(5.25), 1e-14);
}

}  // namespace
}  // namespace twinleap::test
