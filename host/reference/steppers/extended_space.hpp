#pragma once

#include "reference/steppers/iteration.hpp"

namespace twinleap::reference {

/// A scheme and a coupling in the extended phase space. The error is the distance between the copies.
class ExtendedSpace final : public Stepper {
 public:
  ExtendedSpace(const Model& model, Symbols& symbols);

 private:
  StepOutcome move(double length, Phase& phase) override;
  void run_scheme(double length, Phase& phase);
  void extrapolate(double length, Phase& phase);
  StepOutcome symmetric_step(double length, Phase& phase);
  void measure_gaps(Phase& phase);
  void couple(Phase& phase);

  std::vector<Operators> sequences_;
  Iteration iteration_;
  std::vector<double> before_extrapolation_;
  std::vector<std::vector<double>> tableau_;
};

}  // namespace twinleap::reference
