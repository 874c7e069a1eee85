// Every status, and what a trajectory keeps when it gets one.
#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

/// dx/dt = a x^2 + b sqrt(c - t) + k x blows up at t = 1/(a x0), has no rate after t = c, and is stiff for a
/// large -k.
struct Fate {
  std::string status;
  double x0 = 1, a = 0, b = 0, c = 1e9, k = 0, h = 0.125, until = 2;
};

JobResult run_fates(const std::vector<Fate>& fates, const std::string& settings) {
  const auto column = [&](const char* name, double Fate::*field) {
    std::vector<std::string> values;
    values.reserve(fates.size());
    for (const Fate& fate : fates)
      values.push_back(
          fmt::format(std::isfinite(fate.*field) ? fmt::runtime("{}") : fmt::runtime("\"{}\""), fate.*field));
    return fmt::format("\"{}\": [{}]", name, fmt::join(values, ", "));
  };
  const std::string table =
      job({column("x0", &Fate::x0), column("a", &Fate::a), column("b", &Fate::b), column("c", &Fate::c),
           column("k", &Fate::k), column("h", &Fate::h), column("end", &Fate::until)});
  JobResult result = run_job(job({R"j("system": {"equations": {"x": "a*x^2 + b*sqrt(c - t) + k*x"}},
      "initial": {"x": "x0"}, "until": "end", "max_steps": 2000, "require": {"too_large": "abs(x0) < 100 or a > 0"},
      "measure": ["steps", "rejected_steps", "lyapunov", {"max": "x"}])j",
                                  "\"table\": " + table, settings}));
  for (std::size_t i = 0; i < fates.size(); ++i)
    EXPECT_EQ(result.status[i], fates[i].status) << "member " << i;
  return result;
}

TEST(Statuses, AtAFixedStep) {
  const JobResult result = run_fates({{"ok", 1, -1},
                                      {.status = "nonfinite", .b = 1, .c = 1.01},
                                      {.status = "diverged", .a = 1, .h = 0.2},
                                      {.status = "max_steps", .h = 0x1p-11},
                                      {.status = "ok", .h = 0x1p-10, .until = 2000 * 0x1p-10},
                                      {.status = "escaped", .a = 1, .h = 0.002},
                                      {.status = "escaped", .x0 = 50},
                                      {.status = "ok", .until = 0},
                                      {.status = "too_large", .x0 = 200, .h = 0},
                                      {.status = "nonfinite", .x0 = NAN, .a = 1, .h = 0},
                                      {.status = "nonfinite", .until = HUGE_VAL},
                                      {.status = "bad_step", .h = 0},
                                      {.status = "bad_step", .h = NAN},
                                      {.status = "bad_step", .h = 1e-20}},
                                     R"("step": "h", "stop": {"escaped": "x > 20"})");
  const std::vector<double>&t = result["t"], &x = result["x"];
  EXPECT_CLOSE(x[0], 1.0 / 3, 1e-9);
  // The last good step, with its measures.
  EXPECT_EQ(t[1], 1);
  EXPECT_CLOSE(x[1], 1 + (std::pow(1.01, 1.5) - 0.001) * 2 / 3, 1e-4);
  EXPECT_EQ(result["steps"][1], 8);
  EXPECT_EQ(result["max_x"][1], x[1]);
  // The step that reaches the pole also passes the stop, and is not believed.
  EXPECT_LT(t[2], 1);
  EXPECT_CLOSE(x[2], 1 / (1 - t[2]), 1e-2);
  EXPECT_EQ(t[3], 2000 * 0x1p-11);
  EXPECT_CLOSE(t[5], 0.95, 1e-10);
  for (std::size_t i = 6; i < result.size(); ++i) {
    EXPECT_EQ(t[i], 0) << "member " << i;
    EXPECT_EQ(result["steps"][i], 0) << "member " << i;
    EXPECT_TRUE(same_bits(x[i], result["x0"][i])) << "member " << i;
    EXPECT_TRUE(std::isnan(result["lyapunov"][i])) << "member " << i;
  }
}

TEST(Statuses, ByTolerance) {
  const JobResult result = run_fates({{.status = "step_too_small", .a = 1},
                                      {.status = "nonfinite", .b = 1, .c = -1},
                                      {.status = "max_steps", .k = -1e6},
                                      {.status = "ok", .x0 = 0, .k = -3, .until = 20}},
                                     R"j("tolerance": 1e-8, "stop": {"unused": "x < -h"})j");
  EXPECT_CLOSE(result["t"][0], 1.0, 1e-7);
  EXPECT_GT(result["x"][0], 1e12);
  EXPECT_EQ(result["t"][1], 0);
  EXPECT_EQ(result["x"][1], 1);
  EXPECT_EQ(result["steps"][1], 0);
  EXPECT_EQ(result["steps"][2] + result["rejected_steps"][2], 2000);
  EXPECT_GT(result["rejected_steps"][2], 0);
  // At a rest point only the tangent vector has an error to keep the steps short.
  EXPECT_CLOSE(result["lyapunov"][3], -3.0, 1e-7);
}

void expect_no_convergence(const std::string& entries) {
  const JobResult result = run_fates({{.status = "ok", .k = -1},
                                      {.status = "no_convergence", .k = -200},
                                      {.status = "no_convergence", .b = 1, .c = -1}},
                                     R"("step": "h", )" + method(entries));
  EXPECT_CLOSE(result["x"][0], std::exp(-2.0), 1e-3);
  EXPECT_EQ(result["x"][1], 1);
  EXPECT_EQ(result["t"][2], 0);
}

TEST(Statuses, OfAMidpointThatDoesNotSettle) { expect_no_convergence(R"("scheme": "implicit_midpoint")"); }

TEST(Statuses, OfASymmetricProjectionThatDoesNotSettle) {
  SKIP_UNLESS(within(Reach::reference));
  expect_no_convergence(R"("coupling": "symmetric")");
}

TEST(Statuses, OfATransformationThatVanishes) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result = run_fates({{.status = "ok", .c = 10},
                                      {.status = "bad_step", .x0 = -1, .c = 10},
                                      {.status = "step_too_small", .c = 1}},
                                     R"("step": "h", )" + method(R"j("time_transform": "x*(c - t)")j"));
  EXPECT_EQ(result["t"][0], 2);
  EXPECT_CLOSE(result["t"][2], 1.0, 1e-13);
}

TEST(Statuses, OneCopyDivergesByAJumpInTheEnergy) {
  SKIP_UNLESS(within(Reach::cuda));
  const JobResult result = run_job(R"j({
    "system": {"coordinates": ["x", "y"], "hamiltonian": "(p_x^2 + p_y^2)/2 - 1/sqrt(x^2 + y^2)"},
    "sweep": {"v": [1, 0.01]}, "initial": {"x": 1, "y": 0, "p_x": 0, "p_y": "v"}, "step": 0.05, "until": 3})j");
  EXPECT_EQ(result.status, (std::vector<std::string>{"ok", "diverged"}));
  EXPECT_CLOSE(result["x"][0], std::cos(3.0), 1e-10);
  EXPECT_NEAR(result["t"][1], 1.08, 0.04);  // The fall takes pi/sqrt(8).
}

TEST(Statuses, TaoWithAWeakBindingGivesNoPlausibleNumber) {
  SKIP_UNLESS(within(Reach::reference));
  const JobResult result =
      run_job(job({geodesic, R"j("step": "0.02*P", "until": "2*P", "sweep": {"omega_h": [0, 0.1]})j",
                   method(R"j("scheme": "leapfrog", "coupling": "tao", "omega": "omega_h/(0.02*P)")j")}));
  EXPECT_EQ(result.status, (std::vector<std::string>{"ok", "diverged"}));
}

TEST(Statuses, ARunWithNoMeasuredTimeHasItsFirstPointAndNoExponent) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result =
      run_job(R"j({"system": {"equations": {"x": "y", "y": "-x"}}, "initial": {"x": "x0", "y": 0},
    "table": {"x0": [1, 30, 1], "T": [0, 1, 1]}, "until": "T", "transient": 1, "step": 0.1,
    "stop": {"high": "x > 20"}, "measure": ["lyapunov"], "trajectory": {"count": 3}})j");
  EXPECT_EQ(result.status, (std::vector<std::string>{"ok", "high", "ok"}));
  EXPECT_EQ(result.records.at("trajectory")["t"], (std::vector<double>{0, 0, 0, 0.5, 1}));
  for (const double exponent : result["lyapunov"]) EXPECT_TRUE(std::isnan(exponent)) << exponent;
}

TEST(Statuses, AStopMayReadAMeasure) {
  SKIP_UNLESS(within(Reach::cpu));
  const JobResult result =
      run_fates({{.status = "unstable", .x0 = 0, .k = 2}, {.status = "ok", .x0 = 0, .k = 0.25}},
                R"("step": "h", "stop": {"unstable": "fli > 1.1"})");
  EXPECT_CLOSE(result["t"][0], 0.55, 1e-8);
  EXPECT_CLOSE(result["fli"][0], 1.1, 1e-10);
}

}  // namespace
}  // namespace twinleap::test
