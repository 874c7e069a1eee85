#pragma once

#include "reference/steppers/stepper.hpp"

namespace twinleap::reference {

/// Rodas5P, with the state, the tangent vectors and the integrals as one system.
class Rosenbrock final : public Stepper {
 public:
  Rosenbrock(const Model& model, Symbols& symbols);

 private:
  using Values = std::vector<double>;
  /// The rates' derivatives that are not 0, by each component and last by the time.
  struct Slopes {
    std::vector<std::pair<std::size_t, std::size_t>> places;
    Evaluator values;
  };
  static Slopes slopes_of(const Model& model);

  StepOutcome move(double length, Phase& phase) override;
  /// Fills matrix_ with I - length J, and returns the rates' derivatives by the time.
  Values linearise(double length, const Phase& phase);
  /// Returns whether the step may stand.
  bool factorise();
  void solve(Values& side) const;

  Symbols& symbols_;
  Slopes slopes_;
  std::vector<Values> matrix_;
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
