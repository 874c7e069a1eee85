// The flow's Jacobian and the sensitivities, against closed forms, published values and finite differences.

#include <random>

#include "physics/physics.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Jacobian, OfAnOscillatorIsItsPropagatorInAnyUnitsAndEitherDirection) {
  const JobResult result = run_job(R"json({
    "system": {"equations": {"v": "-w^2*x", "x": "v"}},
    "sweep": {"w": [2, 1e25, 1e-12], "sense": [1, -1], "waited": [0, 2]},
    "initial": {"x": 1, "v": 0}, "until": "(3 + waited)*sense/w", "transient": "waited/w",
    "measure": ["jacobian", "floquet", "ftle", {"sensitivity": "w"},
                {"name": "area", "final": "jacobian_x_x*jacobian_v_v - jacobian_x_v*jacobian_v_x"}]
  })json");
  ASSERT_EQ(result.count("ok"), 12U);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double w = result["w"][i], phase = 3 * result["sense"][i], t = result["t"][i];
    EXPECT_NEAR(result["jacobian_x_x"][i], std::cos(phase), 1e-10) << i;
    EXPECT_NEAR(result["jacobian_x_v"][i] * w, std::sin(phase), 1e-10) << i;
    EXPECT_NEAR(result["jacobian_v_x"][i] / w, -std::sin(phase), 1e-10) << i;
    EXPECT_NEAR(result["area"][i], 1, 1e-10) << i;
    EXPECT_NEAR(result["floquet_1"][i], 1, 1e-10) << i;
    EXPECT_NEAR(result["floquet_2"][i], 1, 1e-10) << i;
    const double shear = std::abs(std::sin(phase) * (w - 1 / w)) / 2;
    EXPECT_NEAR(result["ftle"][i] * 3 / w, std::asinh(shear), 1e-9) << i;
    EXPECT_NEAR(result["dx_dw"][i] / t, -std::sin(w * t), 1e-9) << i;
    EXPECT_NEAR(result["dv_dw"][i], -std::sin(w * t) - w * t * std::cos(w * t), 1e-9) << i;
  }
}

// Viswanath, Nonlinearity 16 (2003), gives the orbit and its largest multiplier.
TEST(Floquet, LorenzsShortestCycleKeepsTheDigitsOfItsTinyMultiplier) {
  constexpr double period = 1.5586522107162;
  const JobResult result = run_job(R"json({
    "system": "lorenz", "initial": {"x": -13.763610682134, "y": -19.578751942452, "z": 27},
    "until": 1.5586522107162, "measure": ["lyapunov_spectrum", "floquet", {"sensitivity": "rho"}, "sali"]
  })json");
  EXPECT_NEAR(result["floquet_1"][0], 4.7129, 1e-4);
  EXPECT_NEAR(result["floquet_2"][0], 1, 1e-9);
  EXPECT_NEAR(result["floquet_3"][0] * result["floquet_1"][0] / std::exp(-41.0 / 3 * period), 1, 1e-9);
  EXPECT_NEAR(result["lyapunov_1"][0] + result["lyapunov_2"][0] + result["lyapunov_3"][0], -41.0 / 3, 1e-9);
}

// A companion matrix, applied once as a map, has the roots that it was built from.
TEST(Floquet, FindsRandomRealAndComplexRoots) {
  std::mt19937 random(2015);
  const auto draw = [&] { return static_cast<double>(random()) / 0x1p32; };
  std::map<std::string, std::vector<double>> roots;
  for (int member = 0; member < 64; ++member) {
    for (const char* name : {"r", "s"}) roots[name].push_back(std::exp(6 * draw() - 3));
    for (const char* name : {"f", "g"}) roots[name].push_back(0.1 + 2.9 * draw());
    roots["u"].push_back(8 * draw() - 4);
  }
  // The fifth roots of 1 all have one modulus, which stalls the usual shifts.
  for (const auto& [name, value] :
       {std::pair{"r", 1.0}, {"s", 1}, {"u", 1}, {"f", 0.4 * pi}, {"g", 0.8 * pi}})
    roots[name].push_back(value);
  std::vector<std::string> columns;
  columns.reserve(roots.size());
  for (const auto& [name, values] : roots)
    columns.push_back(fmt::format("\"{}\": [{}]", name, fmt::join(values, ",")));
  const JobResult result = run_job(job_of({fmt::format("\"table\": {{{}}}", fmt::join(columns, ",")), R"json(
    "system": {"equations": {"a": 0, "b": 0, "c": 0, "d": 0, "e": 0}},
    "parameters": {"m": "-2*r*cos(f)", "n": "-2*s*cos(g)", "k3": "m + n", "k2": "r^2 + s^2 + m*n",
                   "k1": "m*s^2 + n*r^2", "k0": "r^2*s^2"},
    "initial": {"a": 0, "b": 0, "c": 0, "d": 0, "e": 0}, "until": 1.5,
    "events": {"step": {"period": 1, "set": {"a": "b", "b": "c", "c": "d", "d": "e",
               "e": "u*k0*a + (u*k1 - k0)*b + (u*k2 - k1)*c + (u*k3 - k2)*d + (u - k3)*e"}}},
    "measure": ["floquet"])json"}));
  for (std::size_t i = 0; i < result.size(); ++i) {
    std::vector moduli{roots["r"][i], roots["r"][i], roots["s"][i], roots["s"][i], std::abs(roots["u"][i])};
    std::sort(moduli.rbegin(), moduli.rend());
    for (std::size_t k = 0; k < moduli.size(); ++k)
      EXPECT_NEAR(result[fmt::format("floquet_{}", k + 1)][i] / moduli[k], 1, 1e-9) << i << ", " << k;
  }
}

TEST(Ftle, DoesNotOverflowThoughTheJacobianDoes) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "x + 2*y", "y": 0}}, "initial": {"x": 0, "y": 0}, "until": 1000,
    "measure": ["ftle", "jacobian", "floquet"]
  })json");
  EXPECT_NEAR(result["ftle"][0], 1 + std::log(std::sqrt(5)) / 1000, 1e-11);
  EXPECT_EQ(result["jacobian_x_y"][0], HUGE_VAL);
  EXPECT_EQ(result["floquet_1"][0], HUGE_VAL);
  // Both are 1, which is lost beside exp(1000).
  EXPECT_TRUE(std::isnan(result["jacobian_y_y"][0]));
  EXPECT_TRUE(std::isnan(result["floquet_2"][0]));
}

/// The job's `mu` is 0.8. Its sensitivities are compared with the reference's central differences.
void expect_slopes_of_the_orbit(const std::string& keys) {
  const JobResult sides = run_job(job_of({keys, R"("sweep": {"mu": [0.79999, 0.80001]})"}), "reference");
  const std::string job =
      job_of({keys, R"("parameters": {"mu": 0.8}, "measure": ["lyapunov", {"sensitivity": "mu"}])"});
  const JobResult result = run_job(job);
  ASSERT_EQ(result.status[0], "ok") << keys;
  for (const Variable& variable : model_of(job).variables) {
    const double slope = (sides[variable.name][1] - sides[variable.name][0]) / 2e-5;
    EXPECT_NEAR(result["d" + variable.name + "_dmu"][0], slope, 1e-7 * std::max(1.0, std::abs(slope)))
        << keys;
  }
}

TEST(Sensitivity, PassesThroughTheStartTheSurfacesTheResetsAndThePeriods) {
  expect_slopes_of_the_orbit(R"json(
    "system": {"equations": {"y": "v", "v": "-1 - mu*abs(v)*v/10"}},
    "initial": {"y": "2 + mu", "v": 0}, "from": "mu/3", "until": 7, "transient": 1,
    "events": {"bounce": {"surface": "y - mu/10", "direction": "falling", "set": {"v": "-mu*v"}},
               "kick": {"period": "2*mu", "set": {"v": "v + sin(y)/5"}}})json");
}

TEST(Sensitivity, FollowsAnOrbitThatSticksAndSlips) {
  ON_REFERENCE_UNLESS_SLOW();
  expect_slopes_of_the_orbit(R"json(
    "system": {"equations": {"y": "v", "v": "-y - mu*sign(v)/4 + 0.3*sin(0.4*t)"}},
    "initial": {"y": 2, "v": 0}, "until": 30)json");
}

TEST(Sensitivity, IsTheSameUnderEveryKindOfMethod) {
  ON_REFERENCE_UNLESS_SLOW();
  const std::string system = R"json(
    "system": {"hamiltonian": "p_x^2/(2*mu) + (1 + x^2)*p_y^2/2 + mu*x^2/2 + y^2", "coordinates": ["x", "y"]},
    "initial": {"x": 1, "y": 0.3, "p_y": 0.1, "p_x": {"energy": 3}}, "until": 3)json";
  for (const char* method :
       {R"("tolerance": 1e-13)", R"("step": 0.02)", R"("method": {"time_transform": "1 + mu*x^2"})",
        R"("method": "rosenbrock")", R"("method": "verner9")",
        R"("step": 0.02, "method": "implicit_midpoint")",
        R"("step": 0.01, "method": {"coupling": "tao", "omega": 5})", R"("precision": "float_float")"})
    expect_slopes_of_the_orbit(system + ", " + method);
  expect_slopes_of_the_orbit(R"json(
    "system": {"hamiltonian": "p_x^2/(2*mu) - cos(x)", "coordinates": ["x"]},
    "initial": {"x": 1, "p_x": 0}, "until": 5)json");
  expect_slopes_of_the_orbit(R"json(
    "system": {"equations": {"a": "-mu*a/20 + 1e4*b*c", "b": "mu*a/20 - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}},
    "initial": {"a": 1, "b": 0, "c": 0}, "until": 100)json");
}

// The orbit rests, so only the sensitivity can hold the steps back, and it is of the order of 1e-19.
TEST(Sensitivity, GivesALinearResponseInOddUnits) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": "v", "v": "-w^2*x + 1.76e11*E*cos(w*t/2)"}}, "parameters": {"w": 1e15, "E": 0},
    "initial": {"x": 0, "v": 0}, "until": "30/w", "measure": [{"sensitivity": "E"}]
  })json");
  EXPECT_NEAR(result["dx_dE"][0] / (1.76e11 / 0.75e30), std::cos(15) - std::cos(30), 1e-10);
}

TEST(Tangent, ChoosesTheFirstVectorForEachMemberAndWorksWithIndices) {
  const JobResult result = run_job(R"json({
    "system": {"indices": {"i": 3}, "equations": {"x[i]": "-k[i]*x[i]"}, "parameters": {"k[i]": "i + 1"}},
    "sweep": {"axis": [0, 1, 2, 3]}, "initial": {"x[i]": 1}, "tangent": {"x[i]": "1e-200*if(i == axis, 1, 0)"},
    "until": 2, "measure": ["lyapunov", "lyapunov_spectrum", {"sensitivity": "k[i]"}, {"max": "x[i]"},
                            {"name": "total", "final": "sum(i, max_x[i]) + lyapunov_1 + lyapunov_2 + lyapunov_3"}]
  })json");
  EXPECT_THAT(result.status, testing::ElementsAre("ok", "ok", "ok", "bad_tangent"));
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_NEAR(result["lyapunov"][i], -1 - result["axis"][i], 1e-11);
    EXPECT_NEAR(result["total"][i], 3 - 6, 1e-10);
    EXPECT_NEAR(result["dx_1_dk_1"][i], -2 * std::exp(-4), 1e-12);
    EXPECT_EQ(result["dx_0_dk_1"][i], 0);
  }
  for (const char* column : {"lyapunov", "dx_1_dk_1", "total"})
    EXPECT_TRUE(std::isnan(result[column][3])) << column;
}

TEST(Final, ReadsEarlierMeasuresAndAStopReadsIt) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": {"equations": {"x": 1}}, "initial": {"x": 1}, "until": 10, "stop": {"wide": "twice > 6"},
    "measure": [{"min": "x"}, {"max": "x"}, {"name": "swing", "final": "max_x - min_x"},
                {"name": "twice", "final": "2*swing"}, "error"]
  })json");
  EXPECT_EQ(result.status[0], "wide");
  EXPECT_NEAR(result["t"][0], 3, 1e-9);
  EXPECT_NEAR(result["twice"][0], 6, 1e-9);
  EXPECT_LT(result["error"][0], 1e-9);
}

TEST(Jacobian, MistakesAreRefusedOrWarnedOfWithTheRemedy) {
  const auto job = [](const std::string& keys) {
    return job_of({R"("system": {"equations": {"x": "-mu*x"}}, "parameters": {"mu": 1, "nu": 2})",
                   R"("initial": {"x": 1}, "until": "mu")", keys});
  };
  for (const auto& [keys, words] : std::vector<std::pair<std::string, std::string>>{
           {R"("measure": {"sensitivity": "x"})", "'jacobian' has the derivatives"},
           {R"("measure": {"sensitivity": "muu"})", "did you mean 'mu'"},
           {R"("measure": "sensitivity")", "needs a parameter"},
           {R"("measure": "floquet_1")", "comes with 'floquet'"},
           {R"("measure": {"sensitivity": "nu"}, "tolerance": "nu/1e9")", "parameter of a 'sensitivity'"},
           {R"("stop": {"big": "max_x > 1"})", R"(add {"max": "x"} to 'measure')"},
           {R"("stop": {"big": "ftle > 1"})", "known only after the run"},
           {R"("measure": ["floquet", {"name": "a", "final": "floquet_1"}], "stop": {"big": "a > 1"})",
            "'floquet_1'"},
           {R"("measure": [{"name": "a", "final": "ftle"}, "ftle"])", "unknown name 'ftle'"},
           {R"("measure": ["error", {"name": "a", "final": "error"}])", "a second run"},
           {R"("measure": "fli", "tangent": {"x": 0})", "no direction"},
           {R"("measure": "fli", "tangent": {"y": 1})", "unknown variable 'y'"}}) {
    const std::string text = job(keys);
    EXPECT_THAT([&] { model_of(text); }, ThrowsMessage<InputError>(HasSubstr(words))) << keys;
  }
  for (const auto& [keys, words] : std::vector<std::pair<std::string, std::string>>{
           {R"("measure": {"sensitivity": "nu"})", "its derivatives are 0"},
           {R"("measure": {"sensitivity": "mu"})", "at a fixed time"},
           {R"("measure": "ftle", "transient": 0.5, "step": 0.1, "method": {"coupling": "none"})",
            "loses digits"},
           {R"("measure": "ftle", "tangent": {"x": 1})", "no measure follows"}})
    EXPECT_THAT(model_of(job(keys)).warnings, testing::ElementsAre(HasSubstr(words)));
}

}  // namespace
}  // namespace twinleap::test
