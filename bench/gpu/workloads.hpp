// The workloads of bench/workloads at a fixed step, and the hand-written kernels that do the same.
#pragma once

#include <cmath>
#include <filesystem>

#include "bench/gpu/profile.hpp"
#include "cuda/stack_budget.hpp"
#include "job/read_job.hpp"

namespace twinleap::bench {

struct Workload {
  std::string name;
  std::string span;
  int steps;

  JobSource as_written() const { return load_job_file(folder() / "workloads" / (name + ".json")); }

  Model with(const std::string& more_keys) const {
    JobSource job = as_written();
    job.bytes.insert(job.bytes.rfind('}'), ", " + more_keys);
    return read_job(job);
  }

  Model at_fixed_step(const std::string& precision = "double") const {
    return with(R"("method": "blanes_moan6", "precision": ")" + precision + R"(", "step": ")" + span + "/" +
                std::to_string(steps) + "\"");
  }

  static std::filesystem::path folder() { return TWINLEAP_BENCH_FOLDER; }
};

inline const Workload schwarzschild{"G", "10*P", 2220}, van_der_pol{"V", "50", 1280},
    lyapunov{"L", "50", 1280}, double_pendulum{"D", "20", 542}, kerr{"K", "10*P", 2220};

/// Orbits with random elements, of which about half fall in, at scattered times.
inline Model scattered_captures(std::uint64_t members) {
  return read_job({R"({
    "system": "schwarzschild", "until": 1500, "step": 2.5,
    "sweep": {"e": {"from": 0.45, "to": 0.95, "random": true, "count": )" +
                   std::to_string(members) + R"(},
              "a": {"from": 8, "to": 55, "random": true}}})"});
}

class HandWrittenKernel {
 public:
  /// It starts from `start`, the generated kernel's rows before any step.
  HandWrittenKernel(const Workload& workload, const Model& model, const Rows& start)
      : name_("hand_" + workload.name),
        source_(load_job_file(Workload::folder() / "gpu/hand_written.cu").bytes),
        library_(source_, gpu::open_device(0)),
        variables_(model.variables.size()) {
    const auto add_column = [&](double value) { start_.insert(start_.end(), warp_members, value); };
    start_.assign(start.column(RowLayout::first_variable).begin(), start.column(variables_).end());
    if (!model.flow.tangents.empty())
      for (const double component : {0.6, 0.8}) add_column(component);
    for (const Input* input : {&model.ensemble.inputs.front(), &model.ensemble.inputs.back()})
      for (unsigned i = 0; i < warp_members; ++i) start_.push_back(input->value(start.first_member + i));
    const double steps = workload.steps;
    for (const double value :
         {model.graph.constant_value(model.until).value() / steps, steps, 0.0, 0.0, 1.0, 0.0})
      add_column(value);
  }

  const std::string& source() const { return source_; }
  StepCounts counts() const {
    return count_step(name_, [&](unsigned steps) { state_after(steps); });
  }

  /// The largest difference from the generated kernel's variables, over max(1, size).
  double difference_from(GeneratedKernel& generated) const {
    const std::vector<double> ours = state_after(2 * counted_steps);
    const Rows rows = generated.rows_after(2 * counted_steps);
    const double* theirs = rows.column(RowLayout::first_variable).data();
    double largest = 0;
    for (std::size_t i = 0; i < variables_ * warp_members; ++i) {
      const double difference = std::abs(ours[i] - theirs[i]) / std::max(1.0, std::abs(theirs[i]));
      largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
    }
    return largest;
  }

 private:
  std::vector<double> state_after(unsigned steps) const {
    const gpu::Stream stream = gpu::make_stream();
    std::vector<double> numbers = start_;
    const gpu::DeviceArray<double> state = gpu::upload<double>(numbers, stream.get());
    const gpu::DeviceArray<int> status = gpu::device_array<int>(warp_members);
    const gpu::Kernel kernel = library_.kernel(name_);
    const gpu::StackBudget stacks(kernel.stack_bytes(), 0);  // The driver would keep what a launch adds.
    kernel.launch(stream.get(), warp_members, state.get(), status.get(), warp_members, steps);
    gpu::copy(numbers.data(), state.get(), numbers.size(), stream.get());
    gpu::wait_for(stream.get());
    return numbers;
  }

  std::string name_, source_;
  gpu::Library library_;
  std::size_t variables_;
  std::vector<double> start_;
};

}  // namespace twinleap::bench
