#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>

#include "checkpoint/checkpoint.hpp"
#include "driver/dispatcher.hpp"
#include "support/stopwatch.hpp"

namespace twinleap {

/// Hands members to workers as they ask, keeps what they submit, and gives finished batches back in order.
class Coordinator final : public Dispatcher {
 public:
  Coordinator(Checkpoint& checkpoint, MemberRange members, std::size_t workers);

  std::optional<Frame> take(const BatchLimits& batch_limits) override;
  void submit(Frame frame) override;
  bool report(const Gain& gain) override;
  void warn_of_hold_up(const std::string& warning) override;
  void fail(std::exception_ptr failure) override;

  /// Waits for the next batch to write; nothing after the last, or when the run is stopping.
  std::optional<StoredBatch> next_in_order();
  bool stopping() const { return stopping_; }
  void rethrow_failure();

  Progress progress();
  /// Gives the warning once.
  std::optional<std::string> take_hold_up();
  std::uint64_t resumed_members() const { return resumed_members_; }

 private:
  std::uint64_t even_share() const { return (members_.count + workers_ - 1) / workers_; }
  std::uint64_t share(const BatchLimits& batch_limits) const;
  void add_finished(StoredBatch batch);

  Checkpoint& checkpoint_;
  const MemberRange members_;
  const std::size_t workers_;
  const Stopwatch age_;
  std::uint64_t resumed_members_ = 0;
  double done_at_start_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> stopping_ = false;
  std::exception_ptr failure_;
  bool is_held_up_ = false;
  std::optional<std::string> hold_up_;
  std::deque<SavedState> to_restore_;
  std::deque<MemberRange> to_begin_;
  std::uint64_t members_to_begin_ = 0;
  Gain achieved_;  ///< By all attempts.
  std::map<std::uint64_t, StoredBatch> to_write_;
  std::uint64_t next_to_write_ = 0, bytes_to_write_ = 0;
};

}  // namespace twinleap
