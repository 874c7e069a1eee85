// The cuda back end: sizes batches, paces launches, and is the module's one export.

#include <algorithm>
#include <memory>

#include "backend/cuda_module.hpp"
#include "cuda/compile_ahead.hpp"
#include "cuda/device_batch.hpp"
#include "cuda/devices.hpp"
#include "cuda/pacer.hpp"
#include "text/format.hpp"

namespace twinleap::gpu {
namespace {

using Clock = std::chrono::steady_clock;

/// A batch fills the device this many times over, so that it is seldom refilled.
constexpr std::size_t waves = 8, waves_when_recording = 2;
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
  std::size_t resident_members() const override { return job_.resident_members(); }

  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    use_device(device_.index);
    for (;;) {
      count = std::min(count, std::max(batch_size_, kept.size() + 1) - kept.size());
      try {
        reserve(kept, count).start(first, count, kept);
        if (count > 0) reset_pacer();
        return count;
      } catch (const OutOfMemory&) {
        if (count <= 1) throw;
        batch_size_ = kept.size() + count / 2;
      }
    }
  }

  Advance advance(std::chrono::duration<double> slice, std::size_t few) override {
    use_device(device_.index);
    const Clock::time_point begun = Clock::now();
    std::vector<double> recorded;
    while (batch_->live() > 0) {
      if (batch_->wants_second_kernel() && !job_.second_library) {
        job_.load_second(model_, device_);
        reset_pacer();
      }
      launch(longest_launch(slice.count(), watchdog_), recorded);
      if (batch_->live() <= few) break;
      if (seconds_since(begun) >= slice.count() || recorded.size() >= most_recorded_values) break;
    }
    Advance result{batch_->live(), batch_->total_progress()};
    if (!model_.recordings.empty())
      result.records = unpack_records(model_, batch_->members(), recorded, job_.source.record_width);
    return result;
  }

  std::vector<std::uint32_t> running() override {
    use_device(device_.index);
    return batch_->running();
  }

  std::future<Rows> finish() override {
    use_device(device_.index);
    return batch_->finish();
  }

  std::vector<std::byte> save(std::size_t first_place, std::size_t count) override {
    use_device(device_.index);
    return batch_->save(first_place, count);
  }

  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    use_device(device_.index);
    reserve(kept, members.size()).restore(members, saved, kept);
    reset_pacer();
  }

 private:
  std::size_t fitting_batch_size() const {
    const std::size_t resident = resident_members();
    const std::size_t busy = (model_.recordings.empty() ? waves : waves_when_recording) * resident;
    const std::size_t on_host = std::max(resident, largest_rows_bytes / (job_.row_columns * sizeof(double)));
    // The other half is for the second engine of an error estimate.
    const std::size_t on_device = free_memory() / 2 / DeviceBatch::bytes_per_member(job_);
    return std::max<std::size_t>(1, std::min({busy, on_host, on_device}));
  }

  DeviceBatch& reserve(Places kept, std::size_t newcomers) {
    const std::size_t count = kept.size() + newcomers;
    if (batch_ && batch_->capacity() >= count) return *batch_;
    if (kept.empty()) {
      batch_.reset();
      batch_ = std::make_unique<DeviceBatch>(job_, count);
    } else {
      // With room to spare, since the next refill may keep a few more.
      auto larger = std::make_unique<DeviceBatch>(job_, std::max(count, std::min(2 * count, batch_size_)));
      larger->take_over(*batch_);
      batch_ = std::move(larger);
    }
    return *batch_;
  }

  /// Whole waves of resident threads, since a last one that is partly empty takes nearly as long.
  std::size_t members_to_launch() const {
    const std::size_t live = batch_->live(), resident = resident_members();
    // Each time the record buffer fills, all that were launched are loaded and stored again.
    if (live < resident || !model_.recordings.empty()) return std::min(live, resident);
    return live - live % resident;
  }

  void reset_pacer() {
    // A lone warp waits for each result in turn, so it is no faster than several.
    const double threads_each =
        std::max(256.0, static_cast<double>(members_to_launch()) / device_.multiprocessors);
    pacer_ = Pacer(std::max(job_.source.step_cost, 1.0) * threads_each / slowest_instruction_rate);
  }

  void launch(double longest_seconds, std::vector<double>& recorded) {
    const std::uint32_t attempts = pacer_.attempts(longest_seconds);
    const std::size_t launched = members_to_launch(), waiting = batch_->live() - launched;
    const Clock::time_point begun = Clock::now();
    const DeviceBatch::Recorded records = batch_->advance(attempts, launched);
    pacer_.observe({attempts, seconds_since(begun), launched, batch_->live() - waiting, records.full});
    recorded.insert(recorded.end(), records.values.begin(), records.values.end());
  }

  const Model& model_;
  CudaDevice device_;
  bool watchdog_;
  JobKernels job_;
  std::size_t batch_size_ = 1;
  std::unique_ptr<DeviceBatch> batch_;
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
