// Prints what can be counted of the GPU kernels, as Markdown. Run it as `build/simulate build/gpu_counts`.
#include <fmt/format.h>

#include <algorithm>

#include "bench/gpu/workloads.hpp"

namespace twinleap::bench {
namespace {

/// NVIDIA's data sheet gives the A100 9.7 Tflop/s in double and 19.5 in float, with two in an instruction.
constexpr double a100_double_rate = 9.7e12 / 2, a100_float_rate = 19.5e12 / 2;
constexpr std::uint64_t captured_sweep_members = 16384;

void print_header() {
  fmt::print(
      "| workload | kernel | arithmetic | divisions | other floating-point | integer | moves | control | "
      "memory "
      "| registers | spilled bytes | A100 bound, steps/s "
      "|\n|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
}

void print_row(const Workload& workload, const std::string& kernel, const StepCounts& step,
               const Resources& resources) {
  using namespace simulator;
  const auto& n = step.issued;
  const double seconds = std::max((n[double_arithmetic] + n[double_division]) / a100_double_rate,
                                  (n[float_arithmetic] + n[float_division]) / a100_float_rate);
  fmt::print(
      "| {} | {} | {:.0f} | {:.0f} | {:.0f} | {:.0f} | {:.0f} | {:.0f} | {:.0f} | {} | {} | {:.1e} |\n",
      workload.name, kernel, n[double_arithmetic] + n[float_arithmetic],
      n[double_division] + n[float_division], n[double_other] + n[float_other], n[integer],
      n[move] + n[constant_access], n[control], step.memory_traffic(), resources.registers,
      resources.spilled_bytes, 1 / seconds);
}

void print_generated(const Workload& workload, const std::string& kernel, const Model& model) {
  GeneratedKernel generated(model);
  print_row(workload, kernel, generated.counts(), generated.resources());
}

void print_workload(const Workload& workload) {
  const Model model = workload.at_fixed_step();
  GeneratedKernel generated(model);
  const HandWrittenKernel hand(workload, model, generated.rows_after(0));
  if (hand.difference_from(generated) > 1e-11)
    throw Error("the hand-written kernel and the generated one disagree on workload " + workload.name);
  const StepCounts ours = generated.counts(), theirs = hand.counts();
  print_row(workload, "hand-written", theirs, hand.resources());
  print_row(workload, fmt::format("generated, {:.2f} x", ours.floating_point() / theirs.floating_point()),
            ours, generated.resources());
  print_generated(workload, "generated, float", workload.at_fixed_step("float"));
  print_generated(workload, "generated, default", read_job(workload.as_written()));
}

void print_active_lanes() {
  const Model model = scattered_captures(captured_sweep_members);
  std::vector<int> statuses;
  const double share = active_share(*make_cuda_engine(model, 0), model.ensemble.size, statuses);
  fmt::print("\nOf {} orbits {} were captured, and {:.1f}% of the lanes were active.\n", statuses.size(),
             std::count(statuses.begin(), statuses.end(), model.stops.at(0).status), 100 * share);
}

}  // namespace
}  // namespace twinleap::bench

int main() {
  using namespace twinleap::bench;
  try {
    if (twinleap::simulator::find_counter() == nullptr)
      throw twinleap::Error("only the simulator counts instructions: run build/simulate build/gpu_counts");
    print_header();
    for (const Workload& workload : {schwarzschild, van_der_pol, lyapunov, double_pendulum, kerr})
      print_workload(workload);
    print_active_lanes();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
