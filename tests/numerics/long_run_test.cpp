// Runs that need the speed of the cpu back end; the others take a part of each.
#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

/// Whether the orbit's energy clears the peak of the effective potential, or there is no peak.
bool plunges(double e) {
  const double l2 = 28 * (1 - e * e);
  const auto potential = [&](double r) { return (1 - 2 / r) * (1 + l2 / (r * r)); };
  return l2 < 12 || potential(28 * (1 + e)) > potential(l2 / 2 * (1 - std::sqrt(1 - 12 / l2)));
}

/// All 4,096 on cpu; elsewhere a few of them, on both sides of the last bound one.
std::vector<double> eccentricities_to_the_plunge() {
  std::vector<double> values;
  for (int i = 0; i < 4096; ++i)
    if (on("cpu") || (i >= 3120 && i < 3124) || i % (on("cuda") ? 1000 : 200) == 0)
      values.push_back(i * (0.9 / 4095));
  return values;
}

JobResult run_towards_the_plunge(const std::vector<double>& eccentricities, int steps_a_period) {
  return run_job(job({geodesic, R"("step": "P/n", "until": "periods*P", "stop": {"captured": "r < 4"})",
                      fmt::format(R"("sweep": {{"n": [{}], "periods": [{}], "e": {}}})", steps_a_period,
                                  on("cpu") ? 10 : 2, list(eccentricities))}));
}

TEST(Plunges, AllGetTheirStatusAndDisturbNoNeighbour) {
  const std::vector<double> all = eccentricities_to_the_plunge();
  const JobResult result = run_towards_the_plunge(all, 400);
  std::vector<double> bound;
  for (std::size_t i = 0; i < all.size(); ++i) {
    EXPECT_EQ(result.status[i] != "ok", plunges(all[i])) << "e = " << all[i] << " is " << result.status[i];
    if (!plunges(all[i])) bound.push_back(all[i]);
  }
  if (on("cpu")) {
    EXPECT_EQ(result.size() - result.count("ok"), 974);
  }
  EXPECT_EQ(result.count("captured"), all.size() - bound.size());
  const JobResult alone = run_towards_the_plunge(bound, 400);
  for (std::size_t i = 0; i < bound.size() && !HasFailure(); ++i) expect_same_row(result, i, alone, i);
}

TEST(Plunges, NoneEndsAsOkAtACoarseStep) {
  const std::vector<double> all = eccentricities_to_the_plunge();
  const JobResult result = run_towards_the_plunge(all, 50);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (plunges(all[i])) {
      EXPECT_NE(result.status[i], "ok") << "e = " << all[i];
    } else if (all[i] < 0.65) {
      EXPECT_EQ(result.status[i], "ok") << "e = " << all[i];
    }
  }
}

TEST(LongRun, TheDefaultMethodsEnergyErrorDoesNotGrow) {
  SKIP_UNLESS(!on("cuda"));
  const JobResult result =
      run_job(job({geodesic, R"("step": "P/61", "until": "periods*P", "measure": ["energy_error"])",
                   fmt::format(R"("sweep": {{"periods": [100, {}]}})", on("cpu") ? 100000 : 2000)}));
  EXPECT_EQ(result.count("ok"), 2);
  EXPECT_NEAR(result["energy_error"][0], 1e-9, 2e-10);
  EXPECT_LT(result["energy_error"][1], 2 * result["energy_error"][0]);
}

TEST(LongRun, AnswersInsideOneTrajectory) {
  const Model model =
      model_of(job({geodesic, R"("step": "P/n", "until": "periods*P", "stop": {"captured": "r < 4"},
                                                 "sweep": {"n": [400], "periods": [1e8], "e": [0.1, 0.5]})"}));
  const std::unique_ptr<Engine> engine = engine_factory(backend_under_test())(model);
  engine->start(0, 1);
  const Advance first = engine->advance(std::chrono::milliseconds(10)),
                second = engine->advance(std::chrono::milliseconds(10));
  EXPECT_EQ(second.live, 1);
  EXPECT_GT(second.done, first.done);
  EXPECT_LT(second.done, 0.01);
}

}  // namespace
}  // namespace twinleap::test
