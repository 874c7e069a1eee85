#include "driver/worker.hpp"

#include <algorithm>
#include <cmath>

#include "driver/held_batches.hpp"
#include "driver/hold_up.hpp"

namespace twinleap {
namespace {

constexpr double slice_seconds = 0.1;
/// Each batch that waits for a slow member takes a file in the checkpoint, and a place in the writer's queue.
constexpr std::size_t most_held_batches = 256;

/// One worker's part in a run.
class Shift {
 public:
  Shift(const Model& model, const Worker& worker, Dispatcher& dispatcher)
      : engine_(*worker.engine),
        limits_(worker.batch_limits),
        dispatcher_(dispatcher),
        patience_(worker.patience_seconds),
        watch_(model),
        held_(engine_, dispatcher, [this](const Rows& rows) { watch_.note_ended(rows); }) {}

  void run() {
    for (refill(); held_.count() > 0;) {
      const std::chrono::duration<double> slice(std::min(slice_seconds, interval_));
      const Advance advance = engine_.advance(slice, may_refill() ? few() : 0);
      live_ = advance.live;
      held_.gather(advance.records);
      const bool going_on = report(advance);
      if (live_ == 0) held_.retire_finished();
      if (std::isfinite(interval_)) held_.save(going_on ? interval_ : 0, advance.done);
      if (!going_on) return;
      if (live_ <= few()) refill();
      look_for_hold_up();
    }
  }

 private:
  std::size_t most_members() const { return std::min<std::size_t>(limits_.most, engine_.batch_size()); }
  /// With no more live members than this, the engine is due for the next batch.
  std::size_t few() const { return std::min(engine_.resident_members(), most_members() * 3 / 4); }
  bool may_refill() const { return live_ == 0 || (!was_refused_ && held_.count() < most_held_batches); }

  void refill() {
    if (!may_refill() && held_.count() > 1) held_.retire_finished();
    if (!may_refill()) return;
    const std::uint64_t room = limits_.most - live_;
    if (unbegun_.count == 0) {
      std::optional<Frame> assignment = dispatcher_.take({limits_.least, room, live_ > 0});
      was_refused_ = !assignment;
      if (was_refused_) return;
      interval_ = assignment->header.seconds;
      if (assignment->header.kind == FrameKind::state) return restore(std::move(*assignment));
      unbegun_ = assignment->header;
    }
    FrameHeader batch = unbegun_;
    batch.count = std::min(batch.count, room);
    const std::size_t taken = held_.begin(batch);
    unbegun_.first += taken;
    unbegun_.count -= taken;
    begun_ += taken;
    live_ += taken;
  }

  void restore(Frame state) {
    begun_ += state.header.count;
    reported_.done += state.header.done;  // The dispatcher knows of that.
    held_.restore(std::move(state));
    live_ = held_.places();
  }

  bool report(const Advance& advance) {
    const Gain before = reported_;
    reported_.ended = std::max<std::uint64_t>(before.ended, begun_ - advance.live);
    reported_.done = std::max(before.done, static_cast<double>(begun_ - held_.places()) + advance.done);
    return dispatcher_.report({reported_.ended - before.ended, reported_.done - before.done});
  }

  void look_for_hold_up() {
    if (live_ == 0 || age_.seconds() < next_look_) return;
    const double oldest = held_.age_of_oldest();
    if (oldest < patience_) return;
    const Rows rows = held_.look();
    const std::optional<std::string> warning =
        watch_.examine(rows, engine_.resident_members(), age_.seconds());
    if (warning) dispatcher_.warn_of_hold_up(*warning);
    // A look costs as much as a batch's rows, so they grow rarer.
    next_look_ = warning ? HUGE_VAL : age_.seconds() + std::max(patience_, oldest / 10);
  }

  Engine& engine_;
  BatchLimits limits_;
  Dispatcher& dispatcher_;
  double patience_, next_look_ = 0;
  Stopwatch age_;
  HoldUpWatch watch_;
  HeldBatches held_;
  FrameHeader unbegun_;  ///< What the engine has not yet taken of the last assignment.
  double interval_ = 0;  ///< Between saves.
  bool was_refused_ = false;
  std::size_t live_ = 0;
  std::uint64_t begun_ = 0;
  Gain reported_;
};

}  // namespace

void work(const Model& model, const Worker& worker, Dispatcher& dispatcher) {
  Shift(model, worker, dispatcher).run();
}

}  // namespace twinleap
