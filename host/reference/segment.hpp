#pragma once

#include "reference/events/root.hpp"
#include "reference/steppers/stepper.hpp"

namespace twinleap::reference {

/// A step, and the points inside it that shorter steps from the same start reach. A place in the step is the
/// length of such a shorter step.
class Segment {
 public:
  Segment(const Model& model, Stepper& stepper)
      : transformed_(model.flow.elapsed.has_value()), stepper_(stepper), end_(model), trial_(model) {}

  /// `start` must stay as it is while the segment is in use.
  StepOutcome take(const Phase& start, double length) {
    start_ = &start;
    length_ = length;
    return stepper_.step(start, length, end_);
  }

  /// Becomes the part of another segment up to a place.
  void take_part_of(Segment& whole, double place) {
    start_ = whole.start_;
    length_ = place;
    end_ = whole.at(place);
  }

  const Phase& start() const { return *start_; }
  Phase& end() { return end_; }
  double length() const { return length_; }
  std::span<const double> damping() const { return stepper_.damping(); }

  /// Valid until the next trial.
  const Phase& at(double place) {
    if (place == length_) return end_;
    if (place == 0) return *start_;
    stepper_.step(*start_, place, trial_);
    return trial_;
  }

  void shorten(double place) {
    end_ = at(place);
    length_ = place;
  }

  /// Where f(place), which is negative at the place `after` and not at `before`, changes its sign.
  template <class Function>
  double locate(Function f, double after, double before) {
    return find_root(f, {after, f(after)}, {before, f(before)}, 4e-15 * std::abs(before));
  }

  /// The place with this elapsed time, or the nearer end when there is none.
  double place_of(double elapsed) {
    const double direction = length_ < 0 ? -1 : 1;
    const auto past = [&](const Phase& phase) { return direction * (phase.elapsed - elapsed); };
    if (past(end_) <= 0) return length_;
    if (past(*start_) >= 0) return 0;
    return transformed_ ? locate([&](double place) { return past(at(place)); }, 0, length_)
                        : elapsed - start_->elapsed;
  }

 private:
  bool transformed_;
  Stepper& stepper_;
  const Phase* start_ = nullptr;
  double length_ = 0;
  Phase end_, trial_;
};

}  // namespace twinleap::reference
