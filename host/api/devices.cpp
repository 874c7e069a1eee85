#include "backend/backends.hpp"
#include "text/format.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {
namespace {

std::string device_lines(Backend backend, const std::function<std::vector<std::string>()>& describe) {
  const std::string name(backend_name(backend));
  std::vector<std::string> lines;
  try {
    lines = describe();
  } catch (const BackendUnavailable& lack) {
    std::string_view reason = lack.what();
    if (reason.starts_with(name + ": ")) reason.remove_prefix(name.size() + 2);
    lines = {fmt::format("unavailable: {}", reason)};
  }
  std::string text;
  for (const std::string& line : lines) text += fmt::format("{:<11}{}\n", name, line);
  return text;
}

std::vector<std::string> gpu_lines() {
  std::vector<std::string> lines;
  for (const CudaDevice& gpu : cuda_devices())
    lines.push_back(fmt::format("device {}: {}, sm_{}{}, {} multiprocessors, {:.1f} GiB", gpu.index, gpu.name,
                                gpu.major, gpu.minor, gpu.multiprocessors,
                                static_cast<double>(gpu.memory_bytes) / (1 << 30)));
  return lines;
}

}  // namespace

std::string describe_devices() {
  return device_lines(Backend::cuda, gpu_lines) +
         device_lines(Backend::cpu, [] { return std::vector{describe_cpu_backend()}; }) +
         device_lines(Backend::reference,
                      [] { return std::vector<std::string>{"always available, and slow"}; });
}

}  // namespace twinleap
