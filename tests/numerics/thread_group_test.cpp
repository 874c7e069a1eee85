// Members whose tangent vectors a GPU spreads over several threads.
#include "codegen/kernel_source.hpp"
#include "numerics/compare.hpp"

namespace twinleap::test {
namespace {

/// Lorenz's (1996) ring, whose exponents add up to -size. The members end at different times.
std::string lorenz96(int size) {
  std::vector<std::string> equations, starts;
  for (int i = 0; i < size; ++i) {
    equations.push_back(fmt::format(R"j("x{0}": "(x{1} - x{2})*x{3} - x{0} + F")j", i, (i + 1) % size,
                                    (i + size - 2) % size, (i + size - 1) % size));
    starts.push_back(fmt::format(R"("x{}": {})", i, 4 * std::sin(i * i + 1)));
  }
  return fmt::format(
      R"("system": {{"equations": {{{}}}}}, "initial": {{{}}}, "until": "F/8", "sweep": {{"F": [8, 3, 5, 7, 6]}})",
      fmt::join(equations, ", "), fmt::join(starts, ", "));
}

std::size_t threads_of(const std::string& text) {
  return generate_kernel(model_of(text), Device::cuda).threads_of_member;
}

void expect_sum_of_exponents(const JobResult& result, int size, double tolerance) {
  for (std::size_t i = 0; i < result.size(); ++i) {
    double sum = 0;
    for (int k = 1; k <= size; ++k) sum += result[fmt::format("lyapunov_{}", k)][i];
    EXPECT_NEAR(sum, -size, tolerance) << i;
  }
}

TEST(ThreadGroup, IsOneThreadUnlessVectorsWouldSpill) {
  EXPECT_EQ(threads_of(job({van_der_pol, R"("until": 1, "measure": ["lyapunov_spectrum"])"})), 1);
  EXPECT_EQ(threads_of(job({lorenz96(8), R"("measure": ["lyapunov"])"})), 1);
  EXPECT_EQ(threads_of(job({lorenz96(8), R"("measure": ["lyapunov_spectrum"])"})), 8);
  EXPECT_EQ(threads_of(job({lorenz96(30), R"("measure": ["sali"])"})), 1);
}

// Five vectors leave empty places among four threads.
TEST(ThreadGroup, GivesTheIndicatorsAndRecordsOnce) {
  SKIP_UNLESS(on("cuda") || slow_tests());
  const std::string text = job({lorenz96(5), R"j("transient": 0.1, "tolerance": 1e-10,
    "measure": ["lyapunov_spectrum", "fli", "sali", "gali_5", "steps"], "stop": {"grown": "fli > 0.9"},
    "trajectory": {"every": 0.13})j"});
  ASSERT_EQ(threads_of(text), 4);
  expect_agreement(text, 1e-7, 0.2);
  const JobResult result = run_job(text);
  EXPECT_GT(result.count("grown") * result.count("ok"), 0);
  expect_sum_of_exponents(result, 5, 1e-7);
}

// The reset takes a dimension from the vectors, and the last one has to be replaced.
TEST(ThreadGroup, FollowsJumps) {
  SKIP_UNLESS(on("cuda") || slow_tests());
  const std::string text = job({lorenz96(4), R"j("step": 0.02, "method": {"scheme": "implicit_midpoint"},
    "events": {"reset": {"period": 0.45, "set": {"x1": 1}}, "kick": {"surface": "x2", "direction": "both", "set": {"x0": "x0/2"}}},
    "measure": ["lyapunov_spectrum", "megno", {"count": "kick"}])j"});
  ASSERT_EQ(threads_of(text), 2);
  expect_agreement(text, 1e-9, 0);
  EXPECT_EQ(run_job(text)["lyapunov_4"][0], -INFINITY);
}

TEST(ThreadGroup, TakesMoreVectorsThanAWarpHasThreads) {
  SKIP_UNLESS(on("cuda") && slow_tests());
  expect_sum_of_exponents(
      run_job(job({lorenz96(40), R"("measure": ["lyapunov_spectrum"], "tolerance": 1e-8)"})), 40, 1e-6);
}

TEST(ThreadGroup, PassesPairsOfFloatsAndNystroemsStages) {
  SKIP_UNLESS(on("cuda") && slow_tests());
  const std::string text =
      R"j({"system": "henon_heiles", "until": 20, "precision": "float_float", "tolerance": 1e-10,
    "measure": ["lyapunov_spectrum", "gali_3"]})j";
  ASSERT_EQ(threads_of(text), 4);
  expect_agreement(text, 1e-7, 0.2);
}

}  // namespace
}  // namespace twinleap::test
