#pragma once

#include "reference/symbols.hpp"

namespace twinleap::reference {

/// How much longer the next step is than one whose error, over the tolerance, was `error`.
double step_growth(double error, int order);

/// The error of a step over the tolerance: E.
double relative_error(const Model& model, const Tolerance& tolerance, const Phase& end,
                      std::span<const double> gaps);

/// The roughness of a step: from the gaps or, with one copy, from the jump in H.
class Roughness {
 public:
  Roughness(const Model& model, Symbols& symbols);
  double operator()(const Phase& start, const Phase& end, std::span<const double> gaps);

 private:
  const Model& model_;
  Symbols& symbols_;
  std::optional<Evaluator> energy_;  ///< H, its partial derivative by the time, and p dH/dp.
};

}  // namespace twinleap::reference
