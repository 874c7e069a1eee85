// Whole runs through removable singularities and from the zeros of roots, against closed forms.
#include <gmock/gmock.h>

#include <cmath>

#include "support/run.hpp"

namespace twinleap::test {
namespace {

// V falls onto -55, so each gate ends at its limit. n is from SciPy's DOP853 at 1e-13. With d = V + 55 = -10
// exp(-10 t), the others integrate to sums of powers of d.
TEST(AwkwardFormulas, GatesPassTheirRemovableSingularities) {
  const JobResult result =
      run_job(R"j({"system": {"define": {"d": "V + 55"}, "equations": {"V": "10*(-55 - V)",
      "n": "if(V == -55, 0.1, 0.01*(V + 55)/(-expm1(-(V + 55)/10)))*(1 - n) - 0.125*exp(-(V + 65)/80)*n",
      "sinc": "if(d == 0, 1, sin(0.1*d)/(d/10))", "versine": "if(d == 0, 0.5, 2*sin(d/20)^2/(0.01*d^2))"}},
      "initial": {"V": -65, "n": 0.318, "sinc": 0, "versine": 0}, "until": 20})j");
  double sinc = 20, versine = 10;
  for (int k = 1; k < 10; ++k) {
    sinc += std::pow(-1, k) / std::tgamma(2 * k + 2) / (20 * k);
    versine += std::pow(-1, k) / std::tgamma(2 * k + 3) / (20 * k);
  }
  ASSERT_EQ(result.status[0], "ok");
  EXPECT_NEAR(result["n"][0], 0.47308245610502253, 1e-9);
  EXPECT_NEAR(result["sinc"][0], sinc, 1e-9);
  EXPECT_NEAR(result["versine"][0], versine, 1e-9);
}

// The speed settles at sqrt(g/k). A push sideways then dies at the rate sqrt(g k), and one downwards at twice
// that. With no gravity the body stays at rest, where the drag's Jacobian is 0.
TEST(AwkwardFormulas, QuadraticDragFromRestHasItsExponent) {
  const JobResult result = run_job(R"j({
      "system": {"equations": {"u": "-0.1*s*u", "v": "-g - 0.1*s*v"}, "define": {"s": "sqrt(u^2 + v^2)"}},
      "initial": {"u": 0, "v": 0}, "sweep": {"g": [9.81, 0]}, "transient": 25, "until": 30, "measure": ["lyapunov"]})j");
  EXPECT_THAT(result.status, testing::Each("ok"));
  EXPECT_NEAR(result["v"][0], -std::sqrt(98.1), 1e-9);
  EXPECT_NEAR(result["lyapunov"][0], -std::sqrt(0.981), 1e-8);
  EXPECT_NEAR(result["lyapunov"][1], 0, 1e-12);
}

// At rest on top of the hill -r^2/2, to which the cube adds no curvature.
TEST(AwkwardFormulas, APowerOfTheRadiusHasItsCurvatureAtTheOrigin) {
  const JobResult result = run_job(R"j({"system": {"coordinates": ["x", "y"], "momenta": ["p", "q"],
      "define": {"r": "hypot(x, y)"}, "hamiltonian": "(p^2 + q^2 - r^2)/2 + r^3"},
      "initial": {"x": 0, "y": 0, "p": 0, "q": 0}, "transient": 15, "until": 20, "measure": ["lyapunov"]})j");
  ASSERT_EQ(result.status[0], "ok");
  EXPECT_NEAR(result["lyapunov"][0], 1, 1e-8);
}

// A proton gyrates for one period, in SI units and in float.
TEST(AwkwardFormulas, TinyConstantsStayInTheRangeOfFloat) {
  const JobResult result = run_job(R"j({"system": {"equations": {"p": "e*B*(q/m)", "q": "-e*B*(p/m)",
      "work": "(p/m)*p + (q/m)*q"}}, "parameters": {"e": 1.6e-19, "B": 2, "T": "2*pi*m/(e*B)"},
      "sweep": {"m": [1.67e-27, 6.6e-27]}, "initial": {"p": "1e3*m", "q": 0, "work": 0},
      "until": "T", "step": "T/32", "precision": "float"})j");
  for (std::size_t i = 0; i < 2; ++i) {
    const double m = result["m"][i];
    EXPECT_NEAR(result["p"][i] / (1e3 * m), 1, 1e-5);
    EXPECT_NEAR(result["work"][i] / (1e6 * m * result["t"][i]), 1, 1e-5);
  }
}

}  // namespace
}  // namespace twinleap::test
