// The experiments and the analysis of Pihajoki 2015; docs/paper.md has the figures.
#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

constexpr double true_phi_after_10_periods = 79.025167317035;

/// Over 10 periods and, except on a simulated GPU, over 3,000.
JobResult run_paper_geodesic(const std::string& method_text) {
  JobResult result =
      run_job(job({geodesic, "\"method\": " + method_text,
                   R"("step": "0.02*P", "until": "periods*P", "measure": ["energy_error", "evaluations"])",
                   on("cuda") ? R"("sweep": {"periods": [10]})" : R"("sweep": {"periods": [10, 3000]})"}));
  EXPECT_EQ(result.count("ok"), result.size());
  EXPECT_LT(result["energy_error"].back(), 1.001 * result["energy_error"][0]) << "the error in H grows";
  return result;
}

// The values with many digits are those of each method applied literally, by another program.
TEST(Paper, GeodesicWithTheFirstProjection) {
  const JobResult result = run_paper_geodesic(R"("pihajoki_geodesic")");
  EXPECT_CLOSE(result["r"][0], 37.33533950508882, 1e-9);
  EXPECT_CLOSE(result["p_r"][0], 0.05791355571167626, 1e-9);
  EXPECT_NEAR(result["phi"][0] - true_phi_after_10_periods, -0.00485, 1e-5);
  EXPECT_NEAR(result["energy_error"][0], 0.0012929341672548444, 1e-12);
  for (std::size_t i = 0; i < result.size(); ++i)
    EXPECT_EQ(result["evaluations"][i], 400 * result["periods"][i]);
}

TEST(Paper, GeodesicWithTheSecondProjection) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_paper_geodesic(R"({"preset": "pihajoki_geodesic", "projection": [0.5, 0.5]})");
  EXPECT_CLOSE(result["r"][0], 37.3351619696688, 1e-9);
  EXPECT_NEAR(result["phi"][0] - true_phi_after_10_periods, -0.0760, 1e-4);
  EXPECT_NEAR(result["energy_error"][0], 8.020725638846482e-05, 1e-12);
}

TEST(Paper, GeodesicWithTheSecondProjectionOver3000Periods) {
  SKIP_UNLESS(!on("cuda"));
  const JobResult result = run_paper_geodesic(R"({"preset": "pihajoki_geodesic", "projection": [0.5, 0.5]})");
  EXPECT_CLOSE(result["r"][1], 41.35710839421991, 1e-6);
  EXPECT_CLOSE(result["phi"][1], 23985.703857331002, 1e-6);
  EXPECT_NEAR(result["energy_error"][1], 8.024037518816751e-05, 1e-10);
}

TEST(Paper, GeodesicByImplicitMidpoint) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_paper_geodesic(R"("implicit_midpoint")");
  EXPECT_CLOSE(result["r"][0], 39.00791346610905, 1e-9);
  EXPECT_NEAR(result["phi"][0] - true_phi_after_10_periods, 0.591, 1e-3);
  EXPECT_NEAR(result["energy_error"][0], 0.00026250716439968347, 1e-12);
  // The paper's 1.1e4 comes from another rule for ending the iteration.
  EXPECT_NEAR(result["evaluations"][0], 1.1e4, 0.25 * 1.1e4);
}

TEST(Paper, WithoutMixingTheCopiesSeparate) {
  SKIP_UNLESS(within(Reach::reference));
  const std::string unmixed = method(R"("scheme": "leapfrog", "coupling": "none")");
  EXPECT_EQ(run_job(job({geodesic, unmixed, R"("step": "0.02*P", "until": "10*P")"})).status[0], "diverged");
}

JobResult run_paper_van_der_pol(const std::string& method_name) {
  return run_job(job({van_der_pol, fmt::format(R"("method": "{}")", method_name),
                      R"("step": 0.02, "until": "T", "measure": ["evaluations"])",
                      on("cuda") ? R"("sweep": {"T": [10]})" : R"("sweep": {"T": [10, 500]})"}));
}

void check_paper_method(const std::string& name, double evaluations_a_leapfrog) {
  const JobResult result = run_paper_van_der_pol(name);
  EXPECT_EQ(result.count("ok"), result.size());
  EXPECT_CLOSE(result["x"][0], 1.7293610907699346, 1e-10);
  EXPECT_CLOSE(result["y"][0], 0.18770129300255828, 1e-10);
  for (std::size_t i = 0; i < result.size(); ++i)
    EXPECT_EQ(result["evaluations"][i], result["T"][i] * 50 * 9 * evaluations_a_leapfrog);
}

TEST(Paper, VanDerPolByMethod1) { check_paper_method("pihajoki_method1", 3); }

TEST(Paper, VanDerPolByMethod2) {
  SKIP_UNLESS(within(Reach::cpu));
  check_paper_method("pihajoki_method2", 6);
}

TEST(Paper, VanDerPolByImplicitMidpointIsFarWorse) {
  SKIP_UNLESS(within(Reach::reference));
  const double error = std::abs(run_paper_van_der_pol("implicit_midpoint")["x"][0] - 1.729361077054593);
  EXPECT_GT(error, 1e-4);
  EXPECT_LT(error, 1e-1);
}

TEST(Paper, OneProjectionGainsAnOrderInTheEnergy) {
  SKIP_UNLESS(within(Reach::reference));
  const auto order_after_two_steps = [](const std::string& projection) {
    const JobResult result =
        run_job(job({R"j(
        "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "(q^2 + 1)*(p^2 + 1)/2"},
        "initial": {"q": 0.75, "p": -0.25}, "sweep": {"h": [0.01, 0.005]}, "step": "h", "until": "2*h")j",
                     method(R"("scheme": "leapfrog", "coupling": "none", "projection": )" + projection)}));
    const auto energy = [](double q, double p) { return (q * q + 1) * (p * p + 1) / 2; };
    const auto error = [&](int i) { return energy(result["q"][i], result["p"][i]) - energy(0.75, -0.25); };
    return std::log2(error(0) / error(1));
  };
  EXPECT_NEAR(order_after_two_steps(R"(["1/3", "2/3"])"), 4, 0.1);
  for (const char* other : {R"(["2/3", "1/3"])", "[0.5, 0.5]", "[1, 0]", "[1, 1]"})
    EXPECT_NEAR(order_after_two_steps(other), 3, 0.1) << other;
}

}  // namespace
}  // namespace twinleap::test
