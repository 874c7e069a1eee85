#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace twinleap {

/// A method's step as calls of the operators, with neighbours of one flow fused and repeats looped.
struct ComposedStep {
  /// From kernels/steppers.
  struct {
    std::string_view header = "extended_space", type = "ExtendedSpace";
  } stepper;
  std::string table;    ///< The definition of `stages`, for namespace scope.
  std::string body;     ///< Statements on the extended state `x`.
  int flows = 0;        ///< Evaluations of the field in one step.
  int flow_calls = 0;   ///< Places in `body` that evaluate it.
  int evaluations = 0;  ///< Of f and of g, counted apart.
};

/// The calls that make up a step of the model's method.
class Stages {
 public:
  explicit Stages(const Model& model);
  ~Stages();

  /// Whether the step is made of runs in which the time grows by the same amount from each stage to the next.
  bool are_even() const { return even_; }
  /// `only_step` is the length of every step of every member, where there is such a thing.
  ComposedStep compose(double only_step) const;

  struct Call;

 private:
  const Model& model_;
  std::vector<Call> calls_;
  bool even_ = false;
};

}  // namespace twinleap
