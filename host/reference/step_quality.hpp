#pragma once

#include "reference/symbols.hpp"

namespace twinleap::reference {

/// The step to try after one whose error, over the tolerance, was `error`. `last_ideal` is the length that
/// would just have met the tolerance at the last accepted step, or 0 before the first; an accepted step
/// updates it.
double next_step(double tried, double error, int order, double& last_ideal);

/// The roughness of a step: from the stepper's estimate or, where it has none, from the jump in H.
class Roughness {
 public:
  Roughness(const Model& model, Symbols& symbols);
  double operator()(const Phase& start, const Phase& end, std::span<const double> errors);

 private:
  const Model& model_;
  Symbols& symbols_;
  Evaluator units_;                  ///< Of the state, and of H.
  std::optional<Evaluator> energy_;  ///< H, its partial derivative by the time, and p dH/dp.
};

}  // namespace twinleap::reference
