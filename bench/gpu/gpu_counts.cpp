// Prints the machine instructions in a step of each workload, as Markdown: `build/simulate build/gpu_counts`.
// With a job's file as its argument, it lists that job's instructions.

#include <algorithm>
#include <cstdlib>

#include "bench/gpu/machine_code.hpp"
#include "bench/gpu/workloads.hpp"
#include "text/format.hpp"

namespace twinleap::bench {
namespace {

constexpr std::uint64_t captured_sweep_members = 16384;
const std::array workloads{schwarzschild, van_der_pol, lyapunov, double_pendulum, kerr};

struct Measured {
  MachineCounts step;
  Resources resources;

  template <class Kernel>
  Measured(Kernel&& kernel, const std::string& name)
      : step(MachineCode(kernel.source(), name).count(kernel.counts())),
        resources(gpu::kernel_resources(kernel.source(), counted_architecture, name)) {}
  explicit Measured(const Model& model) : Measured(GeneratedKernel(model), "twinleap_advance") {}

  std::string room() const {
    return fmt::format("{} | {} | {} | {}", resources.registers, resources.stack_bytes,
                       resources.spilled_bytes, resources.resident_warps);
  }
};

constexpr const char* header =
    "| workload | instructions | in double | ratio | memory | registers | stack bytes | spilled bytes | "
    "warps |\n"
    "|---|--:|--:|--:|--:|--:|--:|--:|--:|\n";

void print_row(const std::string& name, const Measured& kernel) {
  const MachineCounts& step = kernel.step;
  fmt::print("| {} | {:.0f} | {:.0f} | {:.2f} | {:.0f} | {} |\n", name, step.all, step.in_double,
             step.all / step.in_double, step.memory, kernel.room());
}

void print_as_written() {
  fmt::print("{}", header);
  for (const Workload& workload : workloads)
    print_row(workload.name, Measured(read_job(workload.as_written())));
}

void print_pairs() {
  fmt::print(
      "\n| workload in `float_float` | instructions | in float | in double | floats for each of double's | "
      "registers | stack bytes | spilled bytes | warps |\n"
      "|---|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const Workload& workload : workloads) {
    const Model in_pairs = workload.with(R"("precision": "float_float")");
    // Left to itself, double may take another scheme.
    const Scheme& scheme = in_pairs.method.scheme;
    const std::string order = scheme.is_extended() ? fmt::format(R"(, "order": {})", scheme.order) : "";
    const Measured pairs(in_pairs),
        doubles(workload.with(fmt::format(R"("method": {{"scheme": "{}"{}}})", scheme.name, order)));
    fmt::print("| {} | {:.0f} | {:.0f} | {:.0f} | {:.1f} | {} |\n", workload.name, pairs.step.all,
               pairs.step.in_float, pairs.step.in_double, pairs.step.in_float / doubles.step.in_double,
               pairs.room());
  }
}

void print_beside_hand_written() {
  fmt::print(
      "\n| workload at a fixed step | instructions | by hand | in double | by hand | registers | by hand |\n"
      "|---|--:|--:|--:|--:|--:|--:|\n");
  for (const Workload& workload : workloads) {
    const Model model = workload.at_fixed_step();
    GeneratedKernel generated(model);
    const HandWrittenKernel hand(workload, model, generated.rows_after(0));
    if (hand.difference_from(generated) > 1e-11)
      throw Error("the hand-written kernel and the generated one disagree on workload " + workload.name);
    const Measured ours(generated, "twinleap_advance"), theirs(hand, "hand_" + workload.name);
    fmt::print("| {} | {:.0f} | {:.0f} | {:.0f} | {:.0f} | {} | {} |\n", workload.name, ours.step.all,
               theirs.step.all, ours.step.in_double, theirs.step.in_double, ours.resources.registers,
               theirs.resources.registers);
  }
}

void print_active_lanes() {
  const Model model = scattered_captures(captured_sweep_members);
  std::vector<int> statuses;
  const double share = active_share(*make_cuda_engine(model, 0), model.ensemble.size, statuses);
  fmt::print("\nOf {} orbits {} were captured, and {:.1f}% of the lanes were active.\n", statuses.size(),
             std::count(statuses.begin(), statuses.end(), model.stops.at(0).status), 100 * share);
}

void print_job(const std::filesystem::path& file) {
  const Measured kernel(read_job(load_job_file(file)));
  fmt::print("{}{}", kernel.step.listing, header);
  print_row(file.stem(), kernel);
}

}  // namespace
}  // namespace twinleap::bench

int main(int count, char** arguments) {
  using namespace twinleap::bench;
  try {
    if (twinleap::simulator::find_counter() == nullptr)
      throw twinleap::Error("only the simulator counts instructions: run build/simulate build/gpu_counts");
    // A device just newer than the architecture gets its PTX.
    setenv("TWINLEAP_SIMULATED_CAPABILITY", std::to_string(counted_architecture + 1).c_str(), 1);
    if (count > 1) {
      print_job(arguments[1]);
      return 0;
    }
    print_as_written();
    print_pairs();
    print_beside_hand_written();
    print_active_lanes();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
