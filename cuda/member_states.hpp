#pragma once

#include <array>

#include "cuda/algorithms.hpp"
#include "cuda/job_kernels.hpp"

namespace twinleap::gpu {

/// All that the device knows of some members between launches: their states, statuses and progress.
class MemberStates {
 public:
  MemberStates(const JobKernels& job, std::size_t capacity);
  static std::size_t bytes_per_member(const JobKernels& job);

  /// Forgets its members, and lays out `count` empty places.
  void reset(std::size_t count);
  /// Fills `count` places from `into` on with another's places first + places[i], or with those from `first`
  /// on.
  void gather(const MemberStates& from, std::size_t first, const unsigned* places, std::size_t count,
              std::size_t into = 0);
  void describe_in(kernels::Batch& batch) const;

  std::vector<std::byte> download() const;
  /// The inverse, after a reset to the same count.
  void upload(std::span<const std::byte> saved);

 private:
  std::array<Columns, 3> parts() const;

  const JobKernels* job_;
  std::size_t count_ = 0;
  DeviceArray<std::byte> state_;
  DeviceArray<int> status_;
  DeviceArray<float> progress_;
};

}  // namespace twinleap::gpu
