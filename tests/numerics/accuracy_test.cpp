// What a tolerance, the measure `error`, float and compensated sums promise.
#include <numeric>

#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

struct Workload {
  std::string name, members;
  std::vector<std::string> variables;
  std::string step;  ///< For about 1e-7 by the default scheme. At half of it, order 10 is exact to rounding.
  Reach reach;
};

std::vector<Workload> workloads() {
  const int side = on("cuda") ? 2 : 4;
  const auto axis = [](const char* name, double from, double to, int count) {
    return fmt::format(R"("{}": {{"from": {}, "to": {}, "count": {}}})", name, from, to, count);
  };
  const auto members = [](const char* system, const char* until, const std::string& axes) {
    return fmt::format(R"({}, "until": "{}", "sweep": {{{}}})", system, until, axes);
  };
  return {
      {"G",
       members(geodesic, "10*P", axis("e", 0, 0.6, 2 * side)),
       {"t", "r", "phi", "p_r"},
       "P/80",
       Reach::cpu},
      {"V",
       members(van_der_pol, "50", axis("A", 1, 5, side) + ", " + axis("w", 2, 3, side)),
       {"x", "y"},
       "0.04",
       Reach::cpu},
      {"D",
       members(double_pendulum, "20", axis("a0", 0.1, 2, side) + ", " + axis("b0", -2, 2, side)),
       {"a", "b", "pa", "pb"},
       "0.06",
       Reach::cuda},
  };
}

class Accuracy : public TestWithinReach<Workload> {
 protected:
  static std::string extremes() {
    std::vector<std::string> measures;
    for (const std::string& name : GetParam().variables)
      measures.push_back(fmt::format(R"({{"min": "{0}"}}, {{"max": "{0}"}})", name));
    return fmt::format(R"("measure": [{}])", fmt::join(measures, ", "));
  }

  /// As `error` is defined: a variable that stays below 1 is judged by its largest size.
  static double true_error(const JobResult& result, std::size_t i) {
    double error = 0;
    for (const std::string& name : GetParam().variables) {
      const double exact = truth()[name][i],
                   largest = std::max(truth()["max_" + name][i], -truth()["min_" + name][i]);
      error = std::max(error,
                       std::abs(result[name][i] - exact) / std::max(std::abs(exact), std::min(largest, 1.0)));
    }
    return error;
  }

  static const JobResult& truth() {
    static std::map<std::string, JobResult> known;
    const Workload& workload = GetParam();
    if (!known.contains(workload.name))
      known[workload.name] =
          run_job(job({workload.members, fmt::format(R"("step": "{}/2")", workload.step), extremes(),
                       method(R"("scheme": "sofroniou10", "compensated": true)")}),
                  "reference");
    return known[workload.name];
  }

  /// Checks `error` on the way, and returns the geometric mean of the true errors.
  double typical_error(const std::string& settings) {
    const JobResult result = run_job(job({GetParam().members, settings, R"("measure": ["error"])"}));
    EXPECT_EQ(result.count("ok"), result.size()) << settings;
    double logarithms = 0;
    for (std::size_t i = 0; i < result.size(); ++i) {
      const double error = true_error(result, i), ratio = result["error"][i] / error;
      logarithms += std::log(std::max(error, 1e-16));
      if (error < 1e-10 || error > 1e-3) continue;
      ++judged;
      if (ratio > 1.0 / 3 && ratio < 3) ++within_a_factor_of_3;
    }
    return std::exp(logarithms / static_cast<double>(result.size()));
  }

  void expect_good_estimates() const {
    EXPECT_GT(judged, 0);
    EXPECT_GE(within_a_factor_of_3, 0.95 * judged);
  }

  int judged = 0, within_a_factor_of_3 = 0;
};

TEST_P(Accuracy, FollowsTheToleranceAndIsEstimated) {
  // The kernels take only some of the tolerances, since each costs two compilations.
  const std::vector<int> digits = within(Reach::reference) ? std::vector{4, 6, 8, 10, 12}
                                  : on("cpu")              ? std::vector{6, 12}
                                                           : std::vector{8};
  double previous = 0;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    const double error = typical_error(fmt::format(R"("tolerance": 1e-{})", digits[i]));
    EXPECT_LT(error, 1000 * std::pow(10, -digits[i])) << "at 1e-" << digits[i];
    if (i > 0) {
      const double digits_gained = std::log10(previous / error) / (digits[i] - digits[i - 1]);
      EXPECT_NEAR(digits_gained, 1, 0.6) << "at 1e-" << digits[i];
    }
    previous = error;
  }
  expect_good_estimates();
}

TEST_P(Accuracy, IsEstimatedAtAFixedStep) {
  SKIP_UNLESS(within(Reach::reference) || GetParam().name == "D");
  EXPECT_LT(typical_error(fmt::format(R"("step": "{}")", GetParam().step)), 1e-6);
  expect_good_estimates();
}

INSTANTIATE_TEST_SUITE_P(, Accuracy, testing::ValuesIn(workloads()), ByName());

TEST(Float, KeepsWorkloadGWithin1e4InPhi) {
  const std::string entries =
      fmt::format(R"({}, "until": "10*P", "sweep": {{"e": {{"from": 0, "to": 0.6, "count": {}}}}})", geodesic,
                  on("cpu") ? 64 : 4);
  const JobResult truth = run_job(job({entries, R"("tolerance": 1e-11)"}), "reference");
  const JobResult result = run_job(job({entries, R"("step": "P/100", "precision": "float")"}));
  for (std::size_t i = 0; i < result.size(); ++i)
    EXPECT_NEAR(result["phi"][i], truth["phi"][i], 1e-4) << "e = " << result["e"][i];
}

TEST(CompensatedSums, KeepWhatPlainSumsLose) {
  SKIP_UNLESS(within(Reach::cpu));
  const std::string creep =
      R"("system": {"equations": {"x": "1e-17*x"}}, "initial": {"x": 1}, "step": 1, "until": 1000)";
  EXPECT_NEAR(run_job(job({creep, method(R"("compensated": true)")}))["x"][0], 1 + 1e-14, 2.3e-16);
  EXPECT_EQ(run_job(job({creep}), "reference")["x"][0], 1);
}

}  // namespace
}  // namespace twinleap::test
