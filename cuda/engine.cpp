// The cuda back end: sizes batches, paces launches, and is the module's one export.
#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "backend/cuda_module.hpp"
#include "cuda/compile_ahead.hpp"
#include "cuda/device_batch.hpp"
#include "cuda/devices.hpp"
#include "cuda/pacer.hpp"

namespace twinleap::gpu {
namespace {

using Clock = std::chrono::steady_clock;

/// A batch fills the device this many times over, so that it stays full while most members end.
constexpr std::size_t waves = 8;
/// The host holds a batch's rows three times: pinned, on their way, and being written.
constexpr std::size_t largest_rows_bytes = 64 << 20;
/// Thread instructions a second on the weakest multiprocessor: two double-precision units at 1 GHz.
constexpr double slowest_instruction_rate = 2e9;
constexpr std::size_t most_recorded_values = 1 << 18;

double seconds_since(Clock::time_point then) {
  return std::chrono::duration<double>(Clock::now() - then).count();
}

class CudaEngine final : public Engine {
 public:
  CudaEngine(const Model& model, int device)
      : model_(model),
        device_(open_device(device)),
        watchdog_(has_watchdog(device)),
        job_(model, generate_kernel(model, Device::cuda), device_) {
    DeviceBatch(job_, 1).rehearse();
    batch_size_ = fitting_batch_size();
  }

  ~CudaEngine() override { static_cast<void>(cudaSetDevice(device_.index)); }

  std::string description() const override {
    return fmt::format("cuda ({}, device {})", device_.name, device_.index);
  }
  std::string target() const override {
    return fmt::format("cuda {} nvrtc {}", job_.library.architecture().name(), nvrtc_version());
  }
  bool has_real_timing() const override { return !device_.name.starts_with("Simulated"); }
  std::size_t batch_size() const override { return batch_size_; }

  std::size_t start(std::uint64_t first, std::size_t count) override {
    use_device(device_.index);
    for (count = std::min(count, batch_size_);; count = batch_size_) {
      try {
        reserve(count).start(first, count);
        reset_pacer();
        return count;
      } catch (const OutOfMemory&) {
        batch_.reset();
        if (count == 1) throw;
        batch_size_ = count / 2;
      }
    }
  }

  Advance advance(std::chrono::duration<double> slice) override {
    use_device(device_.index);
    const Clock::time_point begun = Clock::now();
    std::vector<double> recorded;
    while (batch_->live() > 0) {
      launch(longest_launch(slice.count(), watchdog_), recorded);
      if (seconds_since(begun) >= slice.count() || recorded.size() >= most_recorded_values) break;
    }
    Advance result{batch_->live(), batch_->total_progress()};
    if (!model_.recordings.empty())
      result.records = unpack_records(model_, batch_->first_member(), recorded, job_.source.record_width);
    return result;
  }

  std::future<Rows> finish() override {
    use_device(device_.index);
    return batch_->finish();
  }

  std::vector<std::byte> save() override {
    use_device(device_.index);
    return batch_->save();
  }

  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) override {
    use_device(device_.index);
    reserve(count).restore(first, count, saved);
    reset_pacer();
  }

 private:
  std::size_t fitting_batch_size() const {
    const std::size_t resident = job_.advance.resident_threads();
    // Each time the record buffer fills, the whole batch is loaded and stored again.
    const std::size_t busy = model_.recordings.empty() ? waves * resident : resident;
    const std::size_t on_host = std::max(resident, largest_rows_bytes / (job_.row_columns * sizeof(double)));
    // The other half is for the second engine of an error estimate.
    const std::size_t on_device = free_memory() / 2 / DeviceBatch::bytes_per_member(job_);
    return std::max<std::size_t>(1, std::min({busy, on_host, on_device}));
  }

  DeviceBatch& reserve(std::size_t count) {
    if (!batch_ || batch_->capacity() < count) batch_.emplace(job_, count);
    return *batch_;
  }

  void reset_pacer() {
    // A lone warp waits for each result in turn, so it is no faster than several.
    const double threads_each =
        std::max(256.0, static_cast<double>(batch_->live()) / device_.multiprocessors);
    pacer_ = Pacer(std::max(job_.source.step_cost, 1.0) * threads_each / slowest_instruction_rate);
  }

  void launch(double longest_seconds, std::vector<double>& recorded) {
    const std::uint32_t attempts = pacer_.attempts(longest_seconds);
    const std::size_t live_before = batch_->live();
    const Clock::time_point begun = Clock::now();
    const DeviceBatch::Recorded records = batch_->advance(attempts);
    pacer_.observe({attempts, seconds_since(begun), live_before, batch_->live(), records.full});
    recorded.insert(recorded.end(), records.values.begin(), records.values.end());
  }

  const Model& model_;
  CudaDevice device_;
  bool watchdog_;
  JobKernels job_;
  std::size_t batch_size_ = 1;
  std::optional<DeviceBatch> batch_;
  Pacer pacer_;
};

std::unique_ptr<Engine> make_engine(const Model& model, int device) {
  return std::make_unique<CudaEngine>(model, device);
}

}  // namespace
}  // namespace twinleap::gpu

extern "C" const twinleap::CudaModule twinleap_cuda_module{
    TWINLEAP_VERSION, twinleap::gpu::usable_devices, twinleap::gpu::make_engine,
    twinleap::gpu::known_architectures, twinleap::gpu::compile_ahead};
