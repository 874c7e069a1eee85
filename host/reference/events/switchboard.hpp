#pragma once

#include <functional>

#include "reference/events/lookout.hpp"
#include "reference/steppers/stepper.hpp"

namespace twinleap::reference {

/// A moment at which a surface changed its mode, in a sense as the time increases.
struct Passage {
  std::size_t surface;
  Direction sense;
  Phase phase;
  bool by_jump, by_reset;
};

/// One of the job's events after the transient, with the state before it.
struct Occurrence {
  std::size_t event;
  Phase phase;
};

/// What has happened so far in a step.
struct Happenings {
  std::vector<Passage> passages;
  std::vector<Occurrence> occurrences;
  bool cut = false;  ///< The rates or the state have changed, so the step ends.
  int status = kernels::running;
};

/// Changes modes and lets events happen at one moment: "At a surface" in docs/events.md.
class Switchboard {
 public:
  /// Gives the view of the present moment, with the measures up to it.
  using Look = std::function<View()>;

  Switchboard(const Model& model, Symbols& symbols, Stepper& stepper);

  /// Finds the modes at the start. Returns `running` or `chattering`.
  int begin(Trajectory& trajectory, const Look& look);
  /// The moment is trajectory.phase, and `met` has the side that the orbit is going to, or 0, for each
  /// surface. Events are counted when `counting`. `view` is kept up to date.
  void arrive(Trajectory& trajectory, View& view, std::vector<double> met, bool counting, const Look& look,
              Happenings& happenings);

 private:
  struct Status {
    double met = 0, origin = 0, announced = 0;
    bool on_it = false, flipped = false, released = false;
  };

  void cross(std::size_t j);
  void announce(std::size_t j, double change, bool by_jump);
  void happen(std::size_t event, bool counting);
  void settle(const Look& look);
  bool settle(std::size_t j, const Sighting& now);
  bool release(const Surface& hold);
  void move_tangents(double factor);
  std::span<double> tangent(std::size_t t);
  /// The symbols at the present moment, with this vector as the first tangent vector.
  std::span<const double> symbols_with(std::size_t t);
  void end_with(int status);

  const Model& model_;
  const std::vector<Surface>& surfaces_;
  Symbols& symbols_;
  Stepper& stepper_;
  Evaluator rates_, delays_of_surfaces_;
  std::vector<Evaluator> conditions_, values_, tangent_values_;

  // Of the present moment.
  Trajectory* trajectory_ = nullptr;
  View* view_ = nullptr;
  Happenings* happenings_ = nullptr;
  std::vector<Status> statuses_;
  std::vector<char> heard_, due_;
  std::vector<double> delays_;
  bool was_reset_ = false, silent_ = false;
};

}  // namespace twinleap::reference
