#include "driver/coordinator.hpp"

#include <algorithm>
#include <utility>

namespace twinleap {
namespace {

/// Workers wait when the writer is this far behind, so that progress means what it says.
constexpr std::uint64_t longest_backlog_bytes = 256 << 20;
constexpr std::uint64_t batches_per_worker = 16;

std::uint64_t stored_bytes(const StoredBatch& batch) {
  std::uint64_t bytes = batch.rows.header.length;
  for (const FramePlace& run : batch.runs) bytes += run.header.length;
  return bytes;
}

}  // namespace

Coordinator::Coordinator(Checkpoint& checkpoint, MemberRange members, std::size_t workers)
    : checkpoint_(checkpoint), members_(members), workers_(workers), next_to_write_(members.first) {
  EarlierWork earlier_work = checkpoint.take_earlier_work();
  std::map<std::uint64_t, std::uint64_t> taken{{members.end(), 0}};
  for (auto& [first, batch] : earlier_work.finished) {
    taken[first] = batch.members().count;
    resumed_members_ += batch.members().count;
    add_finished(std::move(batch));
  }
  done_at_start_ = static_cast<double>(resumed_members_);
  for (const SavedState& state : earlier_work.under_way) {
    taken[state.header.first] = state.header.count;
    done_at_start_ += state.header.done;
    to_restore_.push_back(state);
  }
  achieved_ = {resumed_members_, done_at_start_};
  std::uint64_t next = members.first;
  for (const auto& [first, count] : taken) {
    if (first > next) {
      to_begin_.push_back({next, first - next});
      members_to_begin_ += first - next;
    }
    next = first + count;
  }
}

/// Long orbits tend to be neighbours, so several workers get many small shares, and smaller ones at the end.
std::uint64_t Coordinator::share(const BatchLimits& batch_limits) const {
  if (workers_ == 1) return batch_limits.most;
  const std::uint64_t small_share =
      std::min(members_.count / (batches_per_worker * workers_), members_to_begin_ / (2 * workers_));
  return std::min(batch_limits.most, std::max(small_share, std::min(batch_limits.least, even_share())));
}

std::optional<Frame> Coordinator::take(const BatchLimits& batch_limits) {
  // Too few members to fill every device are shared evenly, and not taken by the first to ask twice.
  if (batch_limits.is_refill && workers_ > 1 &&
      even_share() <= std::min(batch_limits.least, batch_limits.most))
    return {};
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] {
    return stopping_ || bytes_to_write_ < longest_backlog_bytes || !to_write_.contains(next_to_write_);
  });
  if (stopping_ || (to_restore_.empty() && to_begin_.empty())) return {};
  if (batch_limits.is_refill && bytes_to_write_ >= checkpoint_.room()) return {};

  Frame assignment;
  if (to_restore_.empty()) {
    MemberRange& free = to_begin_.front();
    const std::uint64_t count = std::min(free.count, share(batch_limits));
    assignment.header = {
        .kind = FrameKind::rows, .attempt = checkpoint_.attempt(), .first = free.first, .count = count};
    free = {free.first + count, free.count - count};
    members_to_begin_ -= count;
    if (free.count == 0) to_begin_.pop_front();
  } else {
    assignment = read_state(to_restore_.front());
    to_restore_.pop_front();
  }
  assignment.header.seconds = checkpoint_.interval();
  return assignment;
}

void Coordinator::add_finished(StoredBatch batch) {
  const MemberRange members = batch.members();
  bytes_to_write_ += stored_bytes(batch);
  to_write_[members.first] = std::move(batch);
}

void Coordinator::submit(Frame frame) {
  std::optional<StoredBatch> batch = checkpoint_.keep(std::move(frame), stopping_);
  if (!batch) return;
  const std::lock_guard lock(mutex_);
  add_finished(std::move(*batch));
  changed_.notify_all();
}

bool Coordinator::report(const Gain& gain) {
  const std::lock_guard lock(mutex_);
  achieved_.ended += gain.ended;
  achieved_.done += gain.done;
  return !stopping_;
}

void Coordinator::warn_of_hold_up(const std::string& warning) {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(is_held_up_, true)) hold_up_ = warning;
}

std::optional<std::string> Coordinator::take_hold_up() {
  const std::lock_guard lock(mutex_);
  return std::exchange(hold_up_, std::nullopt);
}

void Coordinator::fail(std::exception_ptr failure) {
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = std::move(failure);
  stopping_ = true;
  changed_.notify_all();
}

void Coordinator::rethrow_failure() {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

std::optional<StoredBatch> Coordinator::next_in_order() {
  std::unique_lock lock(mutex_);
  if (next_to_write_ == members_.end()) return {};
  changed_.wait(lock, [&] { return stopping_ || to_write_.contains(next_to_write_); });
  if (stopping_) return {};
  StoredBatch batch = std::move(to_write_.extract(next_to_write_).mapped());
  next_to_write_ = batch.members().end();
  bytes_to_write_ -= stored_bytes(batch);
  changed_.notify_all();
  return batch;
}

Progress Coordinator::progress() {
  const std::lock_guard lock(mutex_);
  Progress progress{.finished = achieved_.ended, .members = members_.count, .seconds = age_.seconds()};
  const auto all = static_cast<double>(members_.count);
  const double done = achieved_.ended == members_.count ? all : achieved_.done;
  progress.fraction = done < all ? done / all : 1;
  progress.seconds_left = done >= all             ? 0
                          : done > done_at_start_ ? progress.seconds * (all - done) / (done - done_at_start_)
                                                  : std::numeric_limits<double>::quiet_NaN();
  return progress;
}

}  // namespace twinleap
