#include "simulator/runtime/platform.hpp"

namespace twinleap::simulator {

std::string setting_text(const std::string& name) {
  const char* value = std::getenv(("TWINLEAP_SIMULATED_" + name).c_str());
  return value == nullptr ? "" : value;
}

std::uint64_t setting(const std::string& name, std::uint64_t otherwise) {
  const std::string text = setting_text(name);
  if (text.find_first_not_of("0123456789") != std::string::npos)
    violation("TWINLEAP_SIMULATED_" + name + " must be a whole number");
  return text.empty() ? otherwise : std::stoull(text);
}

Platform& platform() {
  static auto* const only = new Platform;  // never destroyed, since exit handlers call the runtime
  return *only;
}

cudaError_t& last_error() {
  thread_local cudaError_t error = cudaSuccess;
  return error;
}

cudaError_t SimulatedDevice::resize_stacks(std::size_t bytes) {
  constexpr std::size_t largest = 512 << 10,
                        threads = std::size_t{multiprocessors} * threads_a_multiprocessor;
  if (bytes > largest) return cudaErrorInvalidValue;
  bytes = std::max(bytes, default_stack_bytes);
  const std::size_t allocated = allocated_bytes + bytes * threads - stack_bytes * threads;
  if (bytes > stack_bytes && allocated > memory_bytes()) return cudaErrorMemoryAllocation;
  allocated_bytes = allocated;
  stack_bytes = bytes;
  return cudaSuccess;
}

int& Platform::current_device() {
  thread_local int device = 0;
  return device;
}

CUstream_st& Platform::stream(cudaStream_t handle) {
  if (handle != nullptr) return living(handle, "stream");
  device().default_stream.device = current_device();
  return device().default_stream;
}

void Platform::run(CUstream_st& stream, std::uint64_t position) {
  while (stream.queued - stream.held.size() < position) {
    const std::function<void()> work = std::move(stream.held.front());
    stream.held.pop_front();
    if (devices[stream.device].fault == cudaSuccess) work();
  }
}

cudaError_t Platform::synchronize(CUstream_st& stream) {
  run(stream, stream.queued);
  return devices[stream.device].fault;
}

cudaError_t Platform::synchronize_device(int device) {
  for (CUstream_st& stream : streams)
    if (stream.device == device) synchronize(stream);
  synchronize(devices[device].default_stream);
  return devices[device].fault;
}

}  // namespace twinleap::simulator
