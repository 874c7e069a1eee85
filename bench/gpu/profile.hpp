// What can be counted of a kernel without a GPU: instructions on the simulator, and registers by ptxas.
#pragma once

#include <functional>
#include <string>

#include "cuda/compile_ahead.hpp"
#include "cuda/device_batch.hpp"
#include "cuda/devices.hpp"
#include "tests/simulator/counts.hpp"

namespace twinleap::bench {

using Resources = KernelResources;

inline Resources resources_of(const std::string& source, const std::string& kernel) {
  return gpu::kernel_resources(source, 80, kernel);
}

/// The instructions that a warp issues in one round of the step loop.
struct StepCounts {
  std::array<double, simulator::kind_count> issued{};
  std::vector<double> by_line;  ///< Of the PTX.

  double in_double() const { return sum(simulator::double_arithmetic, simulator::double_other); }
  double floating_point() const { return sum(simulator::double_arithmetic, simulator::float_other); }
  double memory_traffic() const { return sum(simulator::global_access, simulator::shared_access); }

 private:
  double sum(simulator::Kind first, simulator::Kind last) const {
    return std::accumulate(issued.begin() + first, issued.begin() + last + 1, 0.0);
  }
};

constexpr unsigned warp_members = 32, counted_steps = 16;

/// `run` takes a warp from its start through some steps, in one launch. The difference between a run of
/// 2 x counted_steps and one of half that length leaves out all that comes before and after the loop.
inline StepCounts count_step(const std::string& kernel, const std::function<void(unsigned steps)>& run) {
  simulator::take_counts(kernel.c_str());
  run(counted_steps);
  const simulator::Counts shorter = simulator::take_counts(kernel.c_str());
  run(2 * counted_steps);
  const simulator::Counts longer = simulator::take_counts(kernel.c_str());
  StepCounts step;
  for (std::size_t kind = 0; kind < simulator::kind_count; ++kind)
    step.issued[kind] = static_cast<double>(longer.issued[kind] - shorter.issued[kind]) / counted_steps;
  step.by_line.assign(longer.by_line.begin(), longer.by_line.end());
  for (std::size_t line = 0; line < step.by_line.size(); ++line) {
    const double before = line < shorter.by_line.size() ? static_cast<double>(shorter.by_line[line]) : 0;
    step.by_line[line] = (step.by_line[line] - before) / counted_steps;
  }
  return step;
}

/// A model's generated kernels, with one warp of members from the middle of its ensemble.
class GeneratedKernel {
 public:
  explicit GeneratedKernel(const Model& model)
      : first_(model.ensemble.size / 2),
        job_(model, generate_kernel(model, Device::cuda), gpu::open_device(0)),
        batch_(job_, warp_members) {}

  const std::string& source() const { return job_.source.text; }
  StepCounts counts() {
    return count_step("twinleap_advance", [&](unsigned steps) { rows_after(steps); });
  }

  Rows rows_after(unsigned steps) {
    batch_.start(first_, warp_members);
    if (steps > 0) batch_.advance(steps);
    if (batch_.live() != warp_members) throw Error("a member ended within the steps that are counted");
    return batch_.finish().get();
  }

 private:
  std::uint64_t first_;
  gpu::JobKernels job_;
  gpu::DeviceBatch batch_;
};

/// The share of lanes that are active in twinleap_advance while an engine runs its whole ensemble.
inline double active_share(Engine& engine, std::uint64_t members, std::vector<int>& statuses) {
  simulator::take_counts("twinleap_advance");
  for (std::uint64_t first = 0; first < members;) {
    first += engine.start(first, members - first);
    // So long a slice that the simulator's slowness shortens no launch.
    while (engine.advance(std::chrono::hours(1)).live > 0) continue;
    const Rows rows = engine.finish().get();
    statuses.insert(statuses.end(), rows.status.begin(), rows.status.end());
  }
  return simulator::take_counts("twinleap_advance").active_share();
}

}  // namespace twinleap::bench
