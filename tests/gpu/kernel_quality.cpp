// What the compilers make of the generated kernels.
#include <gmock/gmock.h>

#include <set>

#include "bench/gpu/workloads.hpp"
#include "gpu/oscillators.hpp"
#include "support/interruption.hpp"

namespace twinleap::test {
namespace {

std::string cuda_source(const Model& model) { return generate_kernel(model, Device::cuda).text; }

TEST(Compilation, ChoosesACubinOrTheNewestOlderPtx) {
  const std::array known{75, 80, 86, 120, 90};
  EXPECT_EQ(gpu::architecture_for(86, known).name(), "sm_86");
  EXPECT_EQ(gpu::architecture_for(100, known).name(), "compute_90");
  EXPECT_EQ(gpu::architecture_for(130, known).name(), "compute_120");
  EXPECT_THROW(gpu::architecture_for(70, known), BackendUnavailable);
}

TEST(Compilation, GivesCubinsFromTuringToBlackwell) {
  const std::string source = cuda_source(model_of(oscillators(2)));
  std::set<std::string> cubins;
  for (const int capability : {75, 80, 90, 120}) {
    const std::string cubin = gpu::compile(source, gpu::architecture_for(capability));
    EXPECT_THAT(cubin, testing::StartsWith("\177ELF"));
    EXPECT_TRUE(cubin.find(".text.twinleap_advance") != std::string::npos);
    cubins.insert(cubin);
  }
  EXPECT_EQ(cubins.size(), 4);
}

TEST(Compilation, AnErrorCarriesTheCompilersWords) {
  EXPECT_THAT([] { gpu::compile("int x = undeclared;", gpu::architecture_for(80)); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("undeclared")));
}

TEST(Compilation, CanBeCancelled) {
  const InterruptionScope scope([] { return true; });
  EXPECT_THROW(gpu::compile("__global__ void never_cached() {}", gpu::architecture_for(80)), Cancelled);
}

TEST(Compilation, SpillsAreSeen) {
  const bench::Resources crowded = bench::resources_of(R"(
    extern "C" __global__ __maxnreg__(24) void crowded(volatile double* x) {
      double held[40];
      _Pragma("unroll") for (int i = 0; i < 40; ++i) held[i] = x[i];
      _Pragma("unroll") for (int i = 0; i < 40; ++i) x[i] = held[39 - i];
    })",
                                                       "crowded");
  EXPECT_LE(crowded.registers, 24);
  EXPECT_GT(crowded.spilled_bytes, 0);
}

TEST(Compilation, SchwarzschildAndVanDerPolFitIn64Registers) {
  for (const bench::Workload& workload : {bench::schwarzschild, bench::van_der_pol}) {
    const bench::Resources resources =
        bench::resources_of(cuda_source(workload.at_fixed_step()), "twinleap_advance");
    EXPECT_LE(resources.registers, 64) << workload.name;
    EXPECT_EQ(resources.spilled_bytes, 0) << workload.name;
  }
}

TEST(Compilation, ATangentVectorOnVanDerPolSpillsNothing) {
  EXPECT_EQ(
      bench::resources_of(cuda_source(bench::lyapunov.at_fixed_step()), "twinleap_advance").spilled_bytes, 0);
}

/// The generated step's floating-point instructions over those of the hand-written one.
double cost_beside_hand_written(const bench::Workload& workload) {
  const Model model = workload.at_fixed_step();
  bench::GeneratedKernel generated(model);
  const bench::HandWrittenKernel hand(workload, model, generated.rows_after(0));
  EXPECT_LT(hand.difference_from(generated), 1e-12);
  return generated.counts().floating_point() / hand.counts().floating_point();
}

TEST(SimulatedCounts, VanDerPolIsWithinATenthOfAHandWrittenKernel) {
  EXPECT_LE(cost_beside_hand_written(bench::van_der_pol), 1.1);
}

TEST(SimulatedCounts, TheStepLoopTouchesNoMemory) {
  for (const bench::Workload& workload : {bench::schwarzschild, bench::van_der_pol}) {
    const bench::StepCounts step = bench::GeneratedKernel(workload.at_fixed_step()).counts();
    EXPECT_EQ(step.memory_traffic(), 0) << workload.name;
    EXPECT_GT(step.floating_point(), 21 * 2) << workload.name;  // each stage moves two variables at least
  }
}

TEST(SimulatedCounts, TheFloatStepLoopHasNoDoubleArithmetic) {
  const Model demanding = model_of(R"job({
    "system": "van_der_pol", "precision": "float", "tolerance": 1e-5,
    "measure": ["megno", {"mean": "exp(x)", "name": "growth"}], "stop": {"far": "x > 100"},
    "sweep": {"A": {"from": 1, "to": 5, "count": 64}}})job");
  for (const Model& model : {bench::schwarzschild.at_fixed_step("float"), demanding}) {
    const bench::StepCounts step = bench::GeneratedKernel(model).counts();
    EXPECT_EQ(step.in_double(), 0);
    EXPECT_GT(step.issued[simulator::float_arithmetic], 21 * 2);
  }
}

TEST(SimulatedCounts, PairsTakeNoDoubleInstructionAndAtMostSixteenFloatOnesForEach) {
  const bench::StepCounts doubles = bench::GeneratedKernel(bench::van_der_pol.at_fixed_step()).counts(),
                          pairs = bench::GeneratedKernel(bench::van_der_pol.at_fixed_step("float_float"))
                                      .counts();
  EXPECT_EQ(pairs.in_double(), 0);
  EXPECT_LE(pairs.floating_point(), 16 * doubles.in_double());
}

TEST(SimulatedCounts, NoFunctionEventOrMeasureOfPairsTakesADoubleInstruction) {
  if (!slow_tests()) GTEST_SKIP();
  const Model demanding = model_of(R"job({
    "system": {"equations": {"x": "y", "y": "-sign(x) + 0.01*(tanh(x) + erf(y) + atan2(x, y) + cbrt(2 + sin(x)) + (2 + cos(y))^x)"}},
    "initial": {"x": "a", "y": 0}, "until": 100, "precision": "float_float", "sweep": {"a": {"from": 1, "to": 2, "count": 64}},
    "events": {"kick": {"period": 0.3, "set": {"y": "y + 0.01*asinh(x)"}}},
    "measure": ["megno", {"mean": "exp(x)", "name": "growth"}, {"max": "x"}], "stop": {"far": "x > 100"}})job");
  const bench::StepCounts step = bench::GeneratedKernel(demanding).counts();
  EXPECT_EQ(step.in_double(), 0);
  EXPECT_GT(step.issued[simulator::float_arithmetic], 1000);
}

TEST(SimulatedCounts, StateTravelsInCoalescedColumns) {
  const Model model = bench::schwarzschild.at_fixed_step();
  bench::GeneratedKernel generated(model);
  simulator::take_counts("twinleap_advance");
  generated.rows_after(1);
  const simulator::Counts counts = simulator::take_counts("twinleap_advance");
  EXPECT_GT(counts.global_sectors, 0);
  EXPECT_LE(counts.global_sectors, counts.issued[simulator::global_access] * 8);  // 32 doubles fill 8 sectors
}

TEST(SimulatedCounts, LanesStayActiveWhileHalfTheOrbitsAreCaptured) {
  const Model model = bench::scattered_captures(4096);
  std::vector<int> statuses;
  EXPECT_GE(bench::active_share(*make_cuda_engine(model, 0), model.ensemble.size, statuses), 0.9);
  EXPECT_NEAR(std::count(statuses.begin(), statuses.end(), model.stops.at(0).status) / 4096.0, 0.5, 0.05);
}

}  // namespace
}  // namespace twinleap::test
