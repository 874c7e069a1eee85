#pragma once

#include "reference/extended_space.hpp"

namespace twinleap::reference {

struct StepOutcome {
  bool settled = true;
  double evaluations = 0;
};

/// One step of the model's scheme and coupling.
class Stepper {
 public:
  Stepper(const Model& model, Symbols& symbols);

  void set_member(double from, double omega);
  /// The length is in the new time, under a transformation. `end` is not `start`.
  StepOutcome step(const Phase& start, double length, Phase& end);
  /// Of each of all_components, in the last step.
  std::span<const double> gaps() const { return gaps_; }

 private:
  void run_scheme(double length, Phase& phase);
  void extrapolate(double length, Phase& phase);
  StepOutcome symmetric_step(double length, Phase& phase);
  StepOutcome midpoint_step(double length, Phase& phase);
  /// Calls round(), which fills corrections_ and changes_ from unknown_, until unknown_ has settled.
  template <class Round>
  StepOutcome iterate(const Phase& start, Round round);
  void measure_gaps(Phase& phase);
  void couple(Phase& phase);

  const Model& model_;
  ExtendedSpace space_;
  std::vector<Operators> sequences_;
  double from_ = 0;

  std::vector<double> gaps_;
  std::vector<double> before_iteration_, unknown_, corrections_, changes_;
  std::vector<double> before_extrapolation_;
  std::vector<std::vector<double>> tableau_;
};

}  // namespace twinleap::reference
