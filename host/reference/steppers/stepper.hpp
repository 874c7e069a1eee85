#pragma once

#include <memory>

#include "reference/steppers/field.hpp"

namespace twinleap::reference {

struct StepOutcome {
  bool converged = true;
  double evaluations = 0;
  bool spirals = false;  ///< A Rosenbrock step has ended where an oscillation grows within its length.
};

/// One step of the model's method.
class Stepper {
 public:
  Stepper(const Model& model, Symbols& symbols)
      : model_(model),
        field_(model, symbols),
        errors_(Phase(model).point.size()),
        damping_(errors_.size()),
        first_integral_(all_components(model.flow).size()) {}
  virtual ~Stepper() = default;

  virtual void set_member(double from, double omega) {
    from_ = from;
    field_.set_member(from, omega);
  }
  /// Whether the member has gone over to Rosenbrock's method, for a stepper that lets it.
  virtual void set_stiff(bool /*stiff*/) {}
  /// Component i starts afresh from phase.point[i].
  void restart(Phase& phase, std::size_t i) const;
  /// The length is in the new time, under a transformation. `end` is not `start`.
  StepOutcome step(const Phase& start, double length, Phase& end);
  /// The estimate for each component of a Phase, in the last step; 0 when the stepper has none.
  std::span<const double> errors() const { return errors_; }
  /// How much that step damped what each component's own rate added to it; 0 when it was explicit.
  std::span<const double> damping() const { return damping_; }

 protected:
  /// Moves the offsets, sets errors_, and calls `land` for each component.
  virtual StepOutcome move(double length, Phase& phase) = 0;
  /// Puts the point at this offset. Returns the part of it that the base has taken over.
  double land(Phase& phase, std::size_t i, double offset) const;

  const Model& model_;
  Field field_;
  double from_ = 0;
  std::vector<double> errors_, damping_;
  std::size_t first_integral_;
};

std::unique_ptr<Stepper> make_stepper(const Model& model, Symbols& symbols);

}  // namespace twinleap::reference
