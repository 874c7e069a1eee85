#pragma once

#include <limits>

#include "cuda/member_states.hpp"
#include "cuda/outbox.hpp"

namespace twinleap::gpu {

/// The members that a device holds, and the launches that work on them. Engine describes the functions.
class DeviceBatch {
 public:
  /// Takes all the memory that it will ever need, or throws OutOfMemory.
  DeviceBatch(const JobKernels& job, std::size_t capacity);
  static std::size_t bytes_per_member(const JobKernels& job);

  std::size_t capacity() const { return capacity_; }
  const Roster& members() const { return members_; }
  std::size_t live() const { return live_count_; }

  /// Launches each kernel with no member. That shows that they can run, and the driver reserves their stacks.
  void rehearse();
  /// Copies the members of a smaller one, for start or restore to keep.
  void take_over(const DeviceBatch& smaller);
  void start(std::uint64_t first, std::size_t count, Places kept = {});

  struct Recorded {
    std::span<const double> values;  ///< Valid until the next launch.
    bool full = false;
  };
  /// One launch of the oldest live members, then compaction.
  Recorded advance(std::uint32_t attempts,
                   std::size_t most_members = std::numeric_limits<std::size_t>::max());
  /// Whether a member has asked for the job's second kernel.
  bool wants_second_kernel() const { return host_counters_->wants_second_kernel != 0; }
  double total_progress();
  std::vector<std::uint32_t> running() const;
  std::future<Rows> finish();

  std::vector<std::byte> save(std::size_t first_place, std::size_t count);
  void restore(const Roster& members, std::span<const std::byte> saved, Places kept);

 private:
  /// What the host reads after a launch, in one copy.
  struct Counters {
    double progress;
    unsigned live, records, wants_second_kernel;
  };

  /// Moves the kept members to the front, and leaves empty places for the newcomers.
  void hold(Places kept, const Roster& newcomers);
  void reserve_records();
  void compact();
  const Counters& read_counters();

  const JobKernels& job_;
  cudaStream_t stream_;
  std::size_t capacity_, live_count_ = 0;
  Roster members_;
  kernels::Batch batch_{};
  PinnedArray<Counters> host_counters_;
  PinnedArray<double> host_records_;
  DeviceArray<Counters> counters_;
  MemberStates held_, spare_;  ///< Members move by way of the spare.
  DeviceArray<std::uint64_t> listed_;
  DeviceArray<unsigned> live_;
  DeviceArray<std::byte> scratch_memory_;
  DeviceArray<double> records_;
  Scratch scratch_;
  Outbox outbox_;
};

}  // namespace twinleap::gpu
