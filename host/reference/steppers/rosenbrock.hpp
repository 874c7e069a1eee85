#pragma once

#include "reference/steppers/stage_matrix.hpp"
#include "reference/steppers/stepper.hpp"
#include "reference/tangents.hpp"

namespace twinleap::reference {

/// Rodas5P, with the state, the tangent vectors and the integrals as one system.
class Rosenbrock final : public Stepper {
 public:
  Rosenbrock(const Model& model, Symbols& symbols);

 private:
  using Values = std::vector<double>;
  struct Derivatives {
    StageMatrix whole, of_state, of_pairs;
    Evaluator by_time;
  };
  static Derivatives derivatives_of(const Model& model);

  StepOutcome move(double length, Phase& phase) override;
  /// Whether a tangent vector has shrunk so far that its error says nothing of it.
  bool has_lost_a_vector(Phase end);

  Symbols& symbols_;
  Derivatives derivatives_;
  Tangents tangents_;
};

/// The explicit stepper, or Rosenbrock's while the member is stiff.
class ExplicitOrRosenbrock final : public Stepper {
 public:
  ExplicitOrRosenbrock(const Model& model, Symbols& symbols, std::unique_ptr<Stepper> plain)
      : Stepper(model, symbols), symbols_(symbols), explicit_(std::move(plain)) {}

  void set_member(double from, double omega) override;
  void set_stiff(bool stiff) override { is_stiff_ = stiff; }

 private:
  StepOutcome move(double length, Phase& phase) override;

  Symbols& symbols_;
  std::unique_ptr<Stepper> explicit_, rosenbrock_;  ///< The second is made when it is first needed.
  bool is_stiff_ = false;
};

}  // namespace twinleap::reference
