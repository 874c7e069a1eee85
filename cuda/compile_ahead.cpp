#include "cuda/compile_ahead.hpp"

#include <algorithm>

#include "codegen/kernel_source.hpp"
#include "cuda/nvrtc.hpp"
#include "text/format.hpp"

namespace twinleap::gpu {
namespace {

int most_warps(int architecture) {
  if (architecture == 75) return 32;
  const bool for_data_centres =
      architecture == 80 || architecture == 90 || architecture == 100 || architecture == 103;
  return for_data_centres ? 64 : 48;
}

}  // namespace

int resident_warps(int architecture, int registers) {
  // A multiprocessor has four parts, each with 512 registers a lane, which it gives out in eights.
  constexpr int parts = 4, registers_a_lane = 512, unit = 8;
  const int taken = (std::max(registers, 1) + unit - 1) / unit * unit;
  return std::min(most_warps(architecture), parts * (registers_a_lane / taken));
}

KernelResources kernel_resources(const std::string& source, int architecture, const std::string& kernel) {
  const std::string report = assembler_report(source, architecture);
  const std::size_t section = report.find("Function properties for " + kernel + "\n");
  const auto number_before = [&](std::string_view words) {
    const std::size_t end = report.find(words, section);
    if (end == std::string::npos)
      throw Error(fmt::format("cuda: ptxas does not report the{} of {}:\n{}", words, kernel, report));
    return std::stoi(report.substr(report.rfind(' ', end - 1)));
  };
  const int registers = number_before(" registers");
  return {kernel,
          registers,
          number_before(" bytes stack frame"),
          number_before(" bytes spill stores"),
          resident_warps(architecture, registers),
          most_warps(architecture)};
}

CompiledJob compile_ahead(const Model& model, int architecture) {
  CompiledJob job{architecture, generate_kernel(model, Device::cuda).text};
  job.cubin = compile(job.source, {architecture, false});
  for (const char* kernel : {"twinleap_start", "twinleap_advance", "twinleap_finish"})
    job.kernels.push_back(kernel_resources(job.source, architecture, kernel));
  return job;
}

}  // namespace twinleap::gpu
