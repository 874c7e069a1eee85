#pragma once

#include <string>

#include "model/model.hpp"

namespace twinleap {

/// A method's step as calls of kernels/operators.hpp, with neighbours of one flow fused and repeats looped.
struct ComposedStep {
  std::string table;    ///< The definition of `stages`, for namespace scope.
  std::string body;     ///< Statements on the extended state `x`.
  int flows = 0;        ///< Evaluations of the field in one step.
  int flow_calls = 0;   ///< Places in `body` that evaluate it.
  int evaluations = 0;  ///< Of f and of g, counted apart.
};

/// Whether the step is made of runs in which the time grows by the same amount from each stage to the next.
bool has_even_stages(const Model& model);

/// `only_step` is the length of every step of every member, where there is such a thing.
ComposedStep compose_step(const Model& model, double only_step = 0);

}  // namespace twinleap
