#pragma once

#include "reference/steppers/stepper.hpp"

namespace twinleap::reference {

/// A Nystroem pair on the derivative of a system of first order.
class Differentiated final : public Stepper {
 public:
  Differentiated(const Model& model, Symbols& symbols);

 private:
  StepOutcome move(double length, Phase& phase) override;

  const Tableau& tableau_;
  Symbols& symbols_;
  Evaluator accelerate_;
  std::vector<std::vector<double>> rates_, accelerations_;  ///< Of each stage.
};

}  // namespace twinleap::reference
