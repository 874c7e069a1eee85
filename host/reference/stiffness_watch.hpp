#pragma once

#include "reference/accuracy.hpp"

namespace twinleap::reference {

/// Takes a member over to the Rosenbrock stepper and back, as docs/stiff.md says.
class StiffnessWatch {
 public:
  StiffnessWatch(const Model& model, Symbols& symbols, const Accuracy& accuracy)
      : model_(model), symbols_(symbols), accuracy_(accuracy) {}

  /// After a whole step, which the trajectory has counted. `has_room`: `max_step` is far from limiting it.
  void look(Trajectory& trajectory, Segment& segment, bool has_room);
  /// Where an oscillation grows that only the explicit stepper's steps resolve.
  void send_back(Trajectory& trajectory) const;

 private:
  /// The step's length in units of the system's shortest time. With `if_slow`, it is 0 unless the orbit is.
  double reach(const Trajectory& trajectory, Segment& segment, bool if_slow);

  const Model& model_;
  Symbols& symbols_;
  const Accuracy& accuracy_;
  /// The state's rates, then their changes along a direction that it reads after the model's symbols.
  std::optional<Evaluator> linearised_;
};

}  // namespace twinleap::reference
