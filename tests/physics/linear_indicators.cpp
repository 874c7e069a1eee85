// Chaos indicators where the tangent vectors have a closed form.

#include "physics/physics.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

// The matrix is upper triangular, with the eigenvalues 0.5, -0.25 and -1. The transient turns the tangent
// vectors onto the axes, so that they are then the columns of its exponential.
const JobResult& triangular_system() {
  static const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "x/2 + 2*y - 3*z", "y": "-y/4", "z": "-z"}},
    "sweep": {"sense": [1, -1], "size": [1, 0]},
    "initial": {"x": "size", "y": "size", "z": "size"},
    "from": 3, "until": "3 + 46*sense", "transient": 40, "tolerance": 1e-12,
    "measure": ["lyapunov", "lyapunov_spectrum", "fli", "megno", "sali", "gali_2", "gali_3"]
  })json");
  return result;
}

constexpr double measured_time = 6;

// The odd members rest at the origin, where only the tangent vectors can limit the step.
TEST(LinearSystem, ExponentsAreTheEigenvaluesInEitherDirectionAndAtRest) {
  const JobResult& result = triangular_system();
  ASSERT_EQ(result.count("ok"), 4U);
  for (std::size_t i = 0; i < 4; ++i) {
    const bool forward = result["sense"][i] > 0;
    EXPECT_NEAR(result["lyapunov"][i], forward ? 0.5 : 1, 1e-9) << i;
    EXPECT_NEAR(result["lyapunov_1"][i], forward ? 0.5 : 1, 1e-9) << i;
    EXPECT_NEAR(result["lyapunov_2"][i], forward ? -0.25 : 0.25, 1e-9) << i;
    EXPECT_NEAR(result["lyapunov_3"][i], forward ? -1 : -0.5, 1e-9) << i;
  }
}

TEST(LinearSystem, FliAndMegnoGrowWithTheLargestExponent) {
  const JobResult& result = triangular_system();
  for (std::size_t i = 0; i < 4; ++i) {
    const double growth = (result["sense"][i] > 0 ? 0.5 : 1) * measured_time;
    EXPECT_NEAR(result["fli"][i], growth, 1e-8) << i;
    EXPECT_NEAR(result["megno"][i], growth / 2, 1e-8) << i;
  }
}

TEST(LinearSystem, SaliAndGaliAreTheAnglesBetweenTheExponentialsColumns) {
  const auto sine_to_first_axis = [](double coupling, double eigenvalue) {
    const double own = std::exp(eigenvalue * measured_time);
    return own / std::hypot(own, coupling * (std::exp(measured_time / 2) - own) / (0.5 - eigenvalue));
  };
  const double second = sine_to_first_axis(2, -0.25), third = sine_to_first_axis(-3, -1);
  const JobResult& result = triangular_system();
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_NEAR(result["gali_2"][i] / second, 1, 1e-8) << i;
    EXPECT_NEAR(result["gali_3"][i] / (second * third), 1, 1e-8) << i;
    EXPECT_NEAR(result["sali"][i] / (2 * std::sin(std::asin(second) / 2)), 1, 1e-8) << i;
  }
}

// A saddle beside an oscillator. The transformed system has a shear that the physical one lacks, and its
// time runs at another rate.
void expect_saddle_exponents(const std::string& control) {
  const JobResult result = run_job(job_of({control, R"json(
    "system": {"coordinates": ["x", "y"], "momenta": ["px", "py"],
               "hamiltonian": "(px^2 - k^2*x^2 + py^2 + y^2)/2"},
    "sweep": {"k": [1, 1.5], "sense": [1, -1]},
    "initial": {"x": 0, "y": 1, "px": 0, "py": 0.5},
    "method": {"time_transform": "1/(2 + y^2)"},
    "until": "30*sense", "transient": 25, "measure": ["lyapunov_spectrum"])json"}));
  ASSERT_EQ(result.count("ok"), 4U);
  for (std::size_t i = 0; i < 4; ++i) {
    EXPECT_NEAR(result["lyapunov_1"][i], result["k"][i], 1e-8) << i;
    EXPECT_NEAR(result["lyapunov_2"][i], 0, 1e-8) << i;
    EXPECT_NEAR(result["lyapunov_3"][i], 0, 1e-8) << i;
    EXPECT_NEAR(result["lyapunov_4"][i], -result["k"][i], 1e-8) << i;
    EXPECT_NEAR(result["y"][i], std::cos(30) + result["sense"][i] * std::sin(30) / 2, 1e-8) << i;
  }
}

TEST(TransformedTime, ExponentsAreThoseOfThePhysicalSystem) { expect_saddle_exponents(R"("step": 0.2)"); }

TEST(TransformedTime, ExponentsAreThoseOfThePhysicalSystemByTolerance) {
  ON_REFERENCE_UNLESS_SLOW();
  expect_saddle_exponents(R"("tolerance": 1e-12)");
}

TEST(DrivenSystem, HasTheRealPartsOfItsEigenvaluesAndNoExponentForTheTime) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "-0.3*x - 2*y + cos(t)", "y": "2*x - 0.3*y"}},
    "initial": {"x": 1, "y": 0}, "until": 10, "measure": ["lyapunov_spectrum", "fli"]
  })json");
  EXPECT_NEAR(result["lyapunov_1"][0], -0.3, 1e-10);
  EXPECT_NEAR(result["lyapunov_2"][0], -0.3, 1e-10);
  EXPECT_FALSE(result.columns.contains("lyapunov_3"));
  EXPECT_EQ(result["fli"][0], 0);
}

TEST(Indicators, ThatNeedMoreVectorsThanVariablesAreRefused) {
  const auto read = [] { model_of(R"({"system": "duffing", "measure": ["gali_3"]})"); };
  EXPECT_THAT(read, testing::ThrowsMessage<InputError>(testing::HasSubstr("needs 3 variables")));
}

}  // namespace
}  // namespace twinleap::test
