// The generator and the host compilers, against the reference back end.
#include <gmock/gmock.h>

#include <cmath>

#include "codegen/kernel_source.hpp"
#include "codegen/stages.hpp"
#include "support/process.hpp"
#include "support/run.hpp"
#include "support/setting.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

using test::run_job;
using test::Setting;

/// Every operation of the graph, as a measure of x; and a field with signs, sin and cos, and divisions.
std::string every_operation(std::string_view precision) {
  std::string measures;
  int number = 0;
  for (const char* formula : {"abs(x)",
                              "sign(x)",
                              "floor(3*x)",
                              "ceil(3*x)",
                              "sqrt(x + 2)",
                              "cbrt(x)",
                              "exp(x)",
                              "expm1(x)",
                              "log(x + 2)",
                              "log1p(x)",
                              "log2(x + 2)",
                              "log10(x + 2)",
                              "sin(9*x)",
                              "cos(9*x)",
                              "tan(x)",
                              "asin(x)",
                              "acos(x)",
                              "atan(x)",
                              "sinh(x)",
                              "cosh(x)",
                              "tanh(x)",
                              "asinh(x)",
                              "acosh(x + 2)",
                              "atanh(x)",
                              "erf(x)",
                              "(x + 2)^y",
                              "atan2(x, y)",
                              "min(x, y)",
                              "max(x, y)",
                              "if(x < y, x, y^2)",
                              "(x <= y) + (x == y)"}) {
    measures += fmt::format(R"("f{}": "{}", )", number++, formula);
  }
  return fmt::format(R"j({{
    "system": {{"equations": {{"x": "-y/(2 + sin(x)*cos(x))", "y": "x - y/(3 - x)"}}}},
    "sweep": {{"x0": {{"from": -0.8, "to": 0.8, "count": 70}}}}, "initial": {{"x": "x0", "y": 0.1}},
    "step": 0.1, "until": 0.5, "precision": "{}", "invariants": {{{}"last": "1/(x - x0)^2 > 1"}}}})j",
                     precision, measures);
}

void expect_agreement(const std::string& job, double tolerance) {
  const test::JobResult got = run_job(job, "cpu"), truth = run_job(job, "reference");
  ASSERT_EQ(got.count("ok"), got.size());
  for (const auto& [name, column] : truth.columns) {
    EXPECT_THAT(got[name], testing::Pointwise(testing::DoubleNear(tolerance), column)) << name;
  }
}

TEST(Cpu, EveryOperationAgreesWithTheReference) {
  const Setting vectors("TWINLEAP_VECTORS", "1");
  expect_agreement(every_operation("double"), 1e-13);
  expect_agreement(every_operation("float"), 2e-5);
}

#ifdef __x86_64__
TEST(Cpu, NarrowerVectorsAgreeWithTheReference) {
  const Setting vectors("TWINLEAP_VECTORS", "1");
  for (const char* flags : {"-march=x86-64", "-mavx2 -mfma"}) {
    if (!__builtin_cpu_supports("avx2") && std::string_view(flags).starts_with("-mavx2")) continue;
    const Setting target("TWINLEAP_CXXFLAGS", flags);
    expect_agreement(every_operation("double"), 1e-13);
  }
}
#endif

TEST(Cpu, ClangAgreesWithTheReference) {
  if (!find_program("clang++")) GTEST_SKIP() << "clang++ is not installed";
  const Setting compiler("TWINLEAP_CXX", "clang++"), vectors("TWINLEAP_VECTORS", "2");
  expect_agreement(every_operation("double"), 1e-13);
}

TEST(Cpu, TheInterleaveLeavesTheBitsAlone) {
  // The forcing is the same for all members, so it is evaluated once for all vectors; some members blow up.
  const std::string job = R"j({"system": {"equations": {"x": "a*x^2 + cos(3*t)"}}, "initial": {"x": 1},
    "sweep": {"a": {"from": 2, "to": -1, "count": 77}}, "step": 0.01, "until": 2})j";
  std::vector<test::JobResult> results;
  for (const char* count : {"1", "3"}) {
    const Setting vectors("TWINLEAP_VECTORS", count);
    results.push_back(run_job(job, "cpu"));
  }
  EXPECT_EQ(results[0].columns, results[1].columns);
  EXPECT_EQ(results[0].status, run_job(job, "reference").status);
  EXPECT_GT(results[0].count("diverged"), 10U);
  EXPECT_GT(results[0].count("ok"), 10U);
}

TEST(Cpu, AReciprocalOfInfinityIsZero) {
  const auto result =
      run_job(R"j({"system": {"equations": {"x": "1", "y": "1/(1 + exp(x)) + 1/(2 + exp(x)) + 1/x"}},
    "initial": {"x": 800, "y": 0}, "step": 1, "until": 10})j",
              "cpu");
  EXPECT_NEAR(result["y"][0], std::log(810.0 / 800), 1e-15);
}

TEST(Cpu, ALargeSpectrumIsThatOfItsMatrix) {
  // Decoupled decays. Once the transient has sorted the vectors, the exponents are the rates.
  constexpr int size = 30;
  std::string equations, initial;
  for (int i = 1; i <= size; ++i) {
    equations += fmt::format(R"({}"x{}": "-{}*x{}")", i > 1 ? ", " : "", i, i, i);
    initial += fmt::format(R"({}"x{}": 1)", i > 1 ? ", " : "", i);
  }
  const auto result =
      run_job(fmt::format(R"({{"system": {{"equations": {{{}}}}}, "initial": {{{}}}, "transient": 20,
    "until": 21, "tolerance": 1e-8, "measure": ["lyapunov_spectrum"]}})",
                          equations, initial),
              "cpu");
  for (int i = 1; i <= size; ++i) EXPECT_NEAR(result[fmt::format("lyapunov_{}", i)][0], -i, 1e-6);
}

TEST(Cpu, SaysSoWhenThereIsNoCompiler) {
  const Setting compiler("TWINLEAP_CXX", "no-such-compiler");
  EXPECT_THAT([] { describe_cpu_backend(); }, testing::ThrowsMessage<BackendUnavailable>(
                                                  testing::HasSubstr("no-such-compiler was not found")));
}

TEST(Generator, UsersNamesNeverReachTheSource) {
  const Model model = test::model_of(R"j({"system": {"equations": {"zebra": "okapi*zebra"}, "time": "tapir"},
    "sweep": {"okapi": [1, 2]}, "initial": {"zebra": 1}, "until": 1, "stop": {"walrus": "zebra > tapir + 2"},
    "measure": [{"max": "zebra", "name": "narwhal"}]})j");
  for (const Device device : {Device::cpu, Device::cuda}) {
    EXPECT_THAT(generate_kernel(model, device).text,
                testing::Not(testing::ContainsRegex("zebra|okapi|tapir|walrus|narwhal")));
  }
}

TEST(Generator, NeighboursOfOneFlowShareAnEvaluation) {
  const auto step_of = [](std::string_view method) {
    const Model model = test::model_of(
        fmt::format(R"j({{"system": "double_pendulum", "step": 0.1, "until": 1, "method": {}}})j", method));
    return Stages(model).compose(0);
  };
  EXPECT_EQ(step_of(R"({"scheme": "leapfrog"})").flows, 3);
  EXPECT_EQ(step_of(R"("pihajoki_geodesic")").flows, 4);
  EXPECT_EQ(step_of(R"({"scheme": "sofroniou10"})").flows, 2 * 35 + 1);
  EXPECT_EQ(step_of(R"({"scheme": "sofroniou10"})").flow_calls, 3);
  EXPECT_EQ(step_of(R"({"scheme": "extrapolation", "order": 8})").flows, 1 + 2 * (1 + 2 + 3 + 4));
}

}  // namespace
}  // namespace twinleap
