#pragma once

#include "reference/steppers/stepper.hpp"

namespace twinleap::reference {

/// An embedded pair of the scheme's tableau: Runge and Kutta's, or Nystroem's for a second-order system.
class RungeKutta final : public Stepper {
 public:
  RungeKutta(const Model& model, Symbols& symbols);

 private:
  using Values = std::vector<double>;

  StepOutcome move(double length, Phase& phase) override;
  /// The sum of the stages' rates with these weights, times a length.
  Values weighted(const Values& weights, double length) const;
  /// The coordinates' rates, had the momenta changed by this much since the step's start.
  Values velocities(const Values& change, Phase& phase);
  /// Fills the coordinates' part of a step's change and of its error.
  void move_coordinates(double length, Phase& phase, Values& change, Values& error);

  const Tableau& tableau_;
  bool is_nystroem_;
  std::vector<std::size_t> coordinates_;  ///< Those that the stages' rates do not move.
  Values start_;                          ///< The offsets.
  std::vector<Values> rates_;
};

}  // namespace twinleap::reference
