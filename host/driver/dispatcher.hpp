#pragma once

#include <exception>
#include <optional>
#include <string>

#include "checkpoint/frame.hpp"

namespace twinleap {

/// The batches that suit a worker.
struct BatchLimits {
  std::uint64_t least = 1;  ///< Fewer members would leave part of its device idle.
  std::uint64_t most = 1;
  bool is_refill = false;  ///< The worker still has members at work.
};

/// What a worker has achieved since its last report.
struct Gain {
  std::uint64_t ended = 0;
  double done = 0;  ///< As Advance::done.
};

/// A worker's view of a run, in this process or across MPI. Any thread may call it.
class Dispatcher {
 public:
  virtual ~Dispatcher() = default;
  /// Members to begin, or in a frame of the kind `state` a batch to restore; `seconds` is the interval
  /// between saves. Nothing when all are given out or kept for other workers, or the run is stopping.
  virtual std::optional<Frame> take(const BatchLimits& batch_limits) = 0;
  /// A frame of a batch.
  virtual void submit(Frame frame) = 0;
  /// False when the run is stopping: the worker then saves its batches and returns.
  virtual bool report(const Gain& gain) = 0;
  /// The caller hears the first of these, while the run goes on.
  virtual void warn_of_hold_up(const std::string& warning) = 0;
  /// Stops the run. The first failure is the one that the caller hears of.
  virtual void fail(std::exception_ptr failure) = 0;
};

}  // namespace twinleap
