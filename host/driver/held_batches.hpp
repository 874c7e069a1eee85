#pragma once

#include <functional>
#include <map>

#include "driver/dispatcher.hpp"
#include "support/stopwatch.hpp"

namespace twinleap {

/// The batches whose members an engine holds: the newest, and those that still wait for their slowest
/// members. It sends their points, rows and states to the dispatcher.
class HeldBatches {
 public:
  /// `on_rows` sees the engine's rows each time that some are sent off, on another thread.
  HeldBatches(Engine& engine, Dispatcher& dispatcher, std::function<void(const Rows&)> on_rows)
      : engine_(engine), dispatcher_(dispatcher), on_rows_(std::move(on_rows)) {}

  std::size_t count() const { return batches_.size(); }
  /// The members that have a place in the engine, whether live or ended.
  std::size_t places() const { return members_.size(); }
  double age_of_oldest() const;
  /// The engine's rows as they are now. No call of `on_rows` is under way when it returns.
  Rows look();

  /// Sends off the rows of the members that have ended, and gives their places to a batch. Returns how many
  /// of its members the engine took.
  std::size_t begin(FrameHeader batch);
  /// Likewise for a saved batch, which is taken whole.
  void restore(Frame state);
  /// Sends them off too, but only if that finishes a batch.
  void retire_finished();

  void gather(const std::vector<Records>& records);
  /// Saves each batch that has gone unsaved for `seconds`. `done` is the engine's.
  void save(double seconds, double done);

 private:
  struct Held {
    FrameHeader header;
    std::size_t first_place = 0, places = 0;
    bool has_early_rows = false;  ///< So the engine holds only its late members, and they are listed.
    std::vector<Records> points;
    Stopwatch age, since_save;
  };

  std::vector<std::uint32_t> make_room();
  void admit(const FrameHeader& batch, const Roster& members, Places kept);
  void send_rows(Places kept);
  void send_points(Held& batch);
  void submit(Frame frame);
  void await_delivery();

  Engine& engine_;
  Dispatcher& dispatcher_;
  std::function<void(const Rows&)> on_rows_;
  Roster members_;
  std::map<std::uint64_t, Held> batches_;  ///< By first member.
  std::future<void> delivery_;             ///< Submits rows while the engine goes on.
};

}  // namespace twinleap
