#include "driver/worker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/stopwatch.hpp"

namespace twinleap {
namespace {

constexpr double slice_seconds = 0.1;
/// Points are submitted in runs of this size, so that few runs are left to merge.
constexpr std::size_t point_run_bytes = 4 << 20;

/// A batch that an engine holds.
class RunningBatch {
 public:
  RunningBatch(Engine& engine, Dispatcher& dispatcher, const FrameHeader& header)
      : engine_(engine), dispatcher_(dispatcher), header_(header) {}

  /// Returns the header for its rows; nothing when the run stopped first.
  std::optional<FrameHeader> run() {
    const double interval = header_.seconds;
    const std::chrono::duration<double> slice(std::min(slice_seconds, interval));
    for (Stopwatch since_save;;) {
      const Advance advance = engine_.advance(slice);
      gather(advance.records);
      if (advance.live == 0) break;
      const bool going_on = dispatcher_.report({header_.first, header_.count - advance.live, advance.done});
      if (std::isfinite(interval) && (!going_on || since_save.seconds() >= interval)) {
        save(advance.done);
        since_save = {};
      }
      if (!going_on) return {};
    }
    for (std::size_t r = 0; r < points_.size(); ++r) submit_points(r);
    return header_;
  }

 private:
  void gather(const std::vector<Records>& records) {
    points_.resize(std::max(points_.size(), records.size()));
    for (std::size_t r = 0; r < records.size(); ++r) {
      Records& points = points_[r];
      points.member.insert(points.member.end(), records[r].member.begin(), records[r].member.end());
      points.values.insert(points.values.end(), records[r].values.begin(), records[r].values.end());
      if (points.values.size() * sizeof(double) >= point_run_bytes) submit_points(r);
    }
  }

  void submit_points(std::size_t recording) {
    Records& points = points_[recording];
    if (points.member.empty()) return;
    dispatcher_.submit(points_frame(header_, recording, points));
    ++header_.runs;
    points.member.clear();
    points.values.clear();
  }

  void save(double done) {
    for (std::size_t r = 0; r < points_.size(); ++r) submit_points(r);
    Frame state{header_, engine_.save()};
    state.header.kind = FrameKind::state;
    state.header.done = done;
    dispatcher_.submit(std::move(state));
  }

  Engine& engine_;
  Dispatcher& dispatcher_;
  FrameHeader header_;
  std::vector<Records> points_;
};

/// Submits one batch's rows while the next batch runs.
class RowDelivery {
 public:
  explicit RowDelivery(Dispatcher& dispatcher) : dispatcher_(dispatcher) {}

  void begin(const FrameHeader& header, std::future<Rows> rows) {
    wait();
    pending_ = std::async(std::launch::async, [this, header, rows = std::move(rows)]() mutable {
      try {
        Frame frame = rows_frame(header, rows.get());
        dispatcher_.submit(std::move(frame));
      } catch (...) {
        dispatcher_.fail(std::current_exception());
      }
    });
  }

  void wait() {
    if (pending_.valid()) pending_.get();
  }

 private:
  Dispatcher& dispatcher_;
  std::future<void> pending_;
};

}  // namespace

void work(const Worker& worker, Dispatcher& dispatcher) {
  Engine& engine = *worker.engine;
  RowDelivery delivery(dispatcher);
  while (std::optional<Frame> assignment = dispatcher.take(worker.batch_limits)) {
    FrameHeader batch = assignment->header;
    const std::uint64_t end = batch.first + batch.count;
    for (; batch.first < end; batch.first += batch.count) {
      if (batch.kind == FrameKind::state)
        engine.restore(batch.first, batch.count, std::exchange(assignment->payload, {}));
      else
        batch.count = engine.start(batch.first, end - batch.first);
      const std::optional<FrameHeader> finished = RunningBatch(engine, dispatcher, batch).run();
      if (!finished) return;
      delivery.begin(*finished, engine.finish());
      if (!dispatcher.report({batch.first, batch.count, static_cast<double>(batch.count)})) return;
    }
  }
}

}  // namespace twinleap
