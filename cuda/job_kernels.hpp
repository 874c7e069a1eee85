#pragma once

#include <optional>
#include <vector>

#include "codegen/kernel_source.hpp"
#include "cuda/library.hpp"
#include "cuda/stack_budget.hpp"

namespace twinleap::gpu {

/// What every batch of a job shares on the current device: its kernels, its inputs, and a stream.
struct JobKernels {
  JobKernels(const Model& model, KernelSource generated, const CudaDevice& device);

  /// From now on, `advance` is that of the job's second kernel.
  void load_second(const Model& model, const CudaDevice& device);

  KernelSource source;
  std::size_t row_columns;
  Stream stream;
  Library library;
  Kernel start, advance, finish;
  StackBudget stacks;
  std::optional<Library> second_library;
  std::optional<StackBudget> second_stacks;
  std::vector<DeviceArray<double>> listed_values;
  DeviceArray<kernels::Axis> inputs;
  DeviceArray<double> listed_times;
  std::vector<DeviceArray<double>> data_doubles;
  std::vector<DeviceArray<float>> data_floats;
  DeviceArray<kernels::DataArray> data;

  std::size_t state_bytes() const { return source.state_slots * source.real_bytes; }  ///< Of one member.

  /// With member_of_thread in kernels/cuda_entry.hpp, only these two know how many threads a member takes.
  template <class... Arguments>
  void launch(const Kernel& kernel, std::size_t members, Arguments... arguments) const {
    kernel.launch(stream.get(), members * source.threads_of_member, arguments...);
  }
  std::size_t resident_members() const { return advance.resident_threads() / source.threads_of_member; }
};

}  // namespace twinleap::gpu
