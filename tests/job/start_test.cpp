#include "job/jobs.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

Model solving(const std::string& hamiltonian, const std::string& energies, int sign = 1) {
  return model_with(fmt::format(
      R"j("system": {{"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "{}"}}, "sweep": {{"E": {}}},
                                    "initial": {{"q": 1, "p": {{"energy": "E", "sign": {}}}}})j",
      hamiltonian, energies, sign));
}

/// The first momentum, of a particle at (0, r) or (0, r, 0).
double shell_momentum(const std::string& metric, const std::string& start, const std::string& more = "") {
  const bool plane = (metric + more).find("dphi") != std::string::npos;
  const Model model = model_with(fmt::format(
      R"j("system": {{"coordinates": ["t", "r"{}], "metric": "{}"{}}}, "initial": {{"t": 0, {}{}}})j",
      plane ? ", \"phi\"" : "", metric, more, start, plane ? R"j(, "phi": 0, "p_phi": 0)j" : ""));
  return start_of(model)[plane ? 3 : 2];
}

TEST(Start, FormulasReadEachOtherInAnyOrder) {
  const Model model =
      model_with(R"j("from": 3, "define": {"w": "p^2"}, "initial": {"q": "w + t", "p": "2*k"})j");
  EXPECT_THAT(start_of(model), ElementsAre(7, 2));
}

TEST(Start, AQuadraticGivesEitherRoot) {
  EXPECT_EQ(start_of(solving("p^2/2 + q", "[3]"))[1], 2);
  EXPECT_EQ(start_of(solving("p^2/2 + q", "[3]", -1))[1], -2);
  EXPECT_EQ(start_of(solving("q - p^2/2", "[-1]"))[1], 2);
  EXPECT_EQ(start_of(solving("(p - 5*q)^2", "[4]"))[1], 7);
  EXPECT_EQ(start_of(solving("(p - 5*q)^2", "[4]", -1))[1], 3);
  EXPECT_EQ(start_of(solving("2*p + q", "[4]"))[1], 1.5);
  EXPECT_NEAR(start_of(solving("p^2 + 1e9*p", "[1]"))[1], 1e-9, 1e-24) << "no cancellation";
}

TEST(Start, OutsideTheEnergySurfaceIsAStatusButItsEdgeIsNot) {
  for (const char* hamiltonian : {"p^2/2 + q*0.1 + 0.2", "sqrt(1 + p^2)*0.1 + 0.2"}) {
    const Model model = solving(hamiltonian, "[0.29, 0.3, 0.31]");
    EXPECT_EQ(admission_of(model, 0), "no_real_start");
    EXPECT_TRUE(std::isnan(start_of(model, 0)[1]));
    EXPECT_EQ(admission_of(model, 1), "ok");
    EXPECT_EQ(start_of(model, 1)[1], 0);
    EXPECT_EQ(admission_of(model, 2), "ok");
  }
  EXPECT_EQ(admission_of(model_with(R"j("initial": {"q": 0, "p": {"energy": 0}})j")), "no_real_start");
}

TEST(Start, NewtonsMethodFindsKnownInverses) {
  const std::vector<std::pair<std::string, double (*)(double)>> inverses{
      {"sqrt(1 + p^2) - q", [](double e) { return std::sqrt(e * (e + 2)); }},
      {"p^4", [](double e) { return std::pow(e, 0.25); }},
      {"abs(p)", [](double e) { return e; }},
      {"cosh(p) - 1", [](double e) { return std::acosh(e + 1); }},
      {"log(1 + p^2)", [](double e) { return std::sqrt(std::expm1(e)); }},
      {"1/p^2", [](double e) { return 1 / std::sqrt(e); }}};
  for (const auto& [hamiltonian, inverse] : inverses) {
    for (const int sign : {1, -1}) {
      const Model model =
          solving(hamiltonian, R"j({"from": 1e-3, "to": 10, "count": 9, "scale": "log"})j", sign);
      for (std::uint64_t m = 0; m < 9; ++m) {
        const double wanted = inverse(model.ensemble.inputs[0].value(m));
        EXPECT_NEAR(start_of(model, m)[1], sign * wanted, 1e-11 * wanted) << hamiltonian;
      }
    }
  }
}

TEST(Start, TheMassShellHasTimeRunningForwardInEitherSignature) {
  const std::string moving = R"j("r": 0, "p_r": 3)j";
  EXPECT_EQ(shell_momentum("-dt^2 + dr^2", moving, R"j(, "mass": 4)j"), -5);
  EXPECT_EQ(shell_momentum("dt^2 - dr^2", moving, R"j(, "mass": 4)j"), 5);
  EXPECT_EQ(shell_momentum("-dt^2 + dr^2", moving, R"j(, "mass": 0)j"), -3);
  const std::string resting = R"j("r": 8, "p_r": 0)j";
  EXPECT_DOUBLE_EQ(shell_momentum("(1 - 2/r)*dt^2 - dr^2/(1 - 2/r) - angle", resting,
                                  R"j(, "define": {"angle": "r^2*dphi^2"})j"),
                   std::sqrt(0.75));
}

TEST(Start, TheMassShellServesNullCoordinatesAndTheInsideOfAHorizon) {
  // Eddington-Finkelstein: H = p_t p_r + f p_r^2/2 = -1/2.
  const std::string ingoing = "-(1 - 2/r)*dt^2 + 2*dt*dr + r^2*dphi^2";
  EXPECT_DOUBLE_EQ(shell_momentum(ingoing, R"j("r": 4, "p_r": 1)j"), -0.75);
  EXPECT_DOUBLE_EQ(shell_momentum(ingoing, R"j("r": 1, "p_r": 2)j"), 0.75);
  EXPECT_TRUE(std::isnan(shell_momentum(ingoing, R"j("r": 4, "p_r": -1)j")))
      << "its time would run backwards";
}

TEST(Start, AnotherMomentumMayComeFromTheMassShell) {
  const Model model =
      model_with(R"j("system": {"coordinates": ["t", "x"], "metric": "-dt^2 + dx^2", "mass": "m"},
      "sweep": {"m": [4, 6]}, "initial": {"t": 0, "x": 0, "p_t": -5, "p_x": {"sign": -1}}, "require": {"slow": "p_x < -1"})j");
  EXPECT_EQ(start_of(model)[3], -3);
  EXPECT_EQ(admission_of(model, 0), "ok");
  EXPECT_EQ(admission_of(model, 1), "no_real_start");
}

TEST(Start, RequirementsGiveTheirNameAndAdvice) {
  const Model model = model_with(R"j("sweep": {"k": [0, 1, 2]}, "initial": {"q": "k", "p": 0},
      "require": {"soft": "k > 0", "far": {"condition": "q < 2", "advice": "lower k"}})j");
  EXPECT_EQ(admission_of(model, 0), "soft");
  EXPECT_EQ(admission_of(model, 1), "ok");
  EXPECT_EQ(admission_of(model, 2), "far");
  EXPECT_EQ(model.statuses.back().advice, "lower k");
  EXPECT_EQ(model.statuses[kernels::bad_step].name, "bad_step");
  EXPECT_EQ(model.statuses[kernels::first_job_status].name, "soft");
}

}  // namespace
}  // namespace twinleap::test
