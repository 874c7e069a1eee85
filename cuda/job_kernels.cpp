#include "cuda/job_kernels.hpp"

#include <algorithm>

#include "codegen/kernel_data.hpp"

namespace twinleap::gpu {

JobKernels::JobKernels(const Model& model, KernelSource generated, const CudaDevice& device)
    : source(std::move(generated)),
      row_columns(RowLayout(model).columns),
      stream(make_stream()),
      library(source.text, device),
      start(library.kernel("twinleap_start")),
      advance(library.kernel("twinleap_advance")),
      finish(library.kernel("twinleap_finish")),
      stacks(std::max({start.stack_bytes(), advance.stack_bytes(), finish.stack_bytes()}), device.index),
      listed_times(upload<double>(source.listed_times, stream.get())) {
  std::vector<kernels::Axis> axes;
  for (const Input& input : model.ensemble.inputs) {
    listed_values.push_back(upload<double>(input.listed, stream.get()));
    axes.push_back(input.axis());
    axes.back().listed = listed_values.back().get();
  }
  inputs = upload<kernels::Axis>(axes, stream.get());

  std::vector<kernels::DataArray> arrays;
  for (const std::vector<double>& numbers : model.graph.arrays()) {
    const KernelArray array(numbers, model.precision);
    data_doubles.push_back(upload<double>(array.doubles, stream.get()));
    data_floats.push_back(upload<float>(array.floats, stream.get()));
    arrays.push_back(array.described_at(data_doubles.back().get(), data_floats.back().get()));
  }
  data = upload<kernels::DataArray>(arrays, stream.get());
}

void JobKernels::load_second(const Model& model, const CudaDevice& device) {
  source = generate_kernel(model, Device::cuda, Edition::second);
  advance = second_library.emplace(source.text, device).kernel("twinleap_advance");
  second_stacks.emplace(advance.stack_bytes(), device.index);
}

}  // namespace twinleap::gpu
