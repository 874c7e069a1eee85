#pragma once

#include "cuda/algorithms.hpp"
#include "cuda/job_kernels.hpp"
#include "cuda/outbox.hpp"

namespace twinleap::gpu {

/// The device memory of one batch after another, and the launches that work on it.
class DeviceBatch {
 public:
  /// Takes all the memory that it will ever need, or throws OutOfMemory.
  DeviceBatch(const JobKernels& job, std::size_t capacity);
  static std::size_t bytes_per_member(const JobKernels& job);

  std::size_t capacity() const { return capacity_; }
  std::uint64_t first_member() const { return batch_.first_member; }
  std::size_t live() const { return live_count_; }

  /// Launches each kernel with no member. That shows that they can run, and the driver reserves their stacks.
  void rehearse();
  void start(std::uint64_t first, std::size_t count);

  struct Recorded {
    std::span<const double> values;  ///< Valid until the next launch.
    bool full = false;
  };
  /// One launch, then compaction.
  Recorded advance(std::uint32_t attempts);
  double total_progress();
  std::future<Rows> finish();

  std::vector<std::byte> save() const;
  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved);

 private:
  /// What the host reads after a launch, in one copy.
  struct Counters {
    double progress;
    unsigned live, records;
  };

  void select(std::uint64_t first, std::size_t count);
  void reserve_records();
  void compact();
  const Counters& read_counters();
  /// The device memory that makes up a checkpoint.
  std::array<std::span<std::byte>, 3> saved_parts() const;

  const JobKernels& job_;
  cudaStream_t stream_;
  std::size_t capacity_, live_count_ = 0;
  kernels::Batch batch_{};
  PinnedArray<Counters> host_counters_;
  PinnedArray<double> host_records_;
  DeviceArray<Counters> counters_;
  DeviceArray<std::byte> state_, scratch_memory_;
  DeviceArray<int> status_;
  DeviceArray<float> progress_;
  DeviceArray<unsigned> live_;
  DeviceArray<double> records_;
  Scratch scratch_;
  Outbox outbox_;
};

}  // namespace twinleap::gpu
