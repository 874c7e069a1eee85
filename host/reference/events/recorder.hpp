#pragma once

#include "backend/engine.hpp"
#include "reference/events/switchboard.hpp"
#include "reference/segment.hpp"
#include "reference/trajectory.hpp"

namespace twinleap::reference {

/// Writes the points of sections and trajectories.
class Recorder {
 public:
  Recorder(const Model& model, Symbols& symbols);

  void set_member(std::uint64_t member);
  /// Passes over the scheduled times before the run, and records those at its start.
  void begin(Trajectory& trajectory);
  /// Records an accepted step's points. False when it ran out of room: call it again on the same step, later.
  /// A time at which the step is cut gets the phase `after` the cut.
  bool record(Trajectory& trajectory, Segment& segment, const Happenings& happenings, const Phase& after,
              bool reaches_until);

  bool full() const { return numbers_held_ >= room; }
  /// Moves what it holds to the end of `records`.
  void hand_over(std::vector<Records>& records);

 private:
  static constexpr std::size_t room = 1 << 15;

  struct Formulas {
    Evaluator columns, schedule;
    double first = 0, every = 0;
  };

  /// Time number k of a schedule, in the order of the run; NaN when there is none.
  double scheduled_time(std::size_t recording, const Span& span, double k) const;
  void skip_early_times(std::size_t recording, Trajectory& trajectory) const;
  bool record_schedule(std::size_t recording, Trajectory& trajectory, Segment& segment,
                       const Phase* after_cut, bool reaches_until);
  void record_crossings(std::size_t recording, const Span& span, std::span<const Passage> passages);
  void write(std::size_t recording, const Phase& phase, double time);

  const Model& model_;
  Symbols& symbols_;
  std::vector<Formulas> formulas_;
  std::uint64_t member_ = 0;
  std::vector<Records> records_;
  std::size_t numbers_held_ = 0;
};

}  // namespace twinleap::reference
