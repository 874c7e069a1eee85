#pragma once

#include <future>
#include <thread>

#include "backend/engine.hpp"
#include "cuda/runtime.hpp"

namespace twinleap::gpu {

/// Brings a batch's rows to the host, on a stream and a thread of its own, while the next batch runs.
class Outbox {
 public:
  Outbox(std::size_t capacity, std::size_t columns);
  static std::size_t bytes_per_member(std::size_t columns) {
    return columns * sizeof(double) + sizeof(int) + sizeof(float);
  }

  /// Points the batch to device memory for the next rows and steps. Waits until the last ones have left it.
  void claim(kernels::Batch& batch);
  /// Sends the rows and `status` as they are once the work queued on `producer` is done. Work queued after
  /// this call may overwrite `status`.
  std::future<Rows> send(const Roster& members, const int* status, cudaStream_t producer);

 private:
  Rows receive(Roster members) const;

  int device_ = 0;
  std::size_t columns_;
  Stream stream_ = make_stream();
  Event produced_ = make_event(), arrived_ = make_event();
  PinnedArray<double> host_rows_;
  PinnedArray<int> host_status_;
  PinnedArray<float> host_steps_;
  DeviceArray<double> rows_;
  DeviceArray<int> status_;
  DeviceArray<float> steps_;
  std::jthread courier_;  ///< Last, so that it is joined before the rest goes.
};

}  // namespace twinleap::gpu
