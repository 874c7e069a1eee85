#pragma once

#include "reference/steppers/operators.hpp"
#include "reference/symbols.hpp"

namespace twinleap::reference {

/// The rates, and the paper's operators and maps that apply them to the copies of a Phase.
class Field {
 public:
  Field(const Model& model, Symbols& symbols);

  void set_member(double from, double omega);
  bool has_momenta() const { return !momenta_.components.empty(); }

  /// Applies the operators of a step, with every clock starting at phase.time.
  void apply(const Operators& operators, double step, Phase& phase);
  void mix(Weights weights, Phase& phase) const;
  /// The projection of one component's offsets.
  double project(Weights weights, Phase& phase, std::size_t component) const;
  /// The rates of one side's components, at the first copy.
  void rates(Side side, Phase& phase, double time_into_step, std::span<double> result);

  double evaluations = 0;  ///< Of f and of g, since the caller last reset it.

 private:
  /// The coordinates with f, or the momenta with g.
  struct Half {
    std::vector<std::size_t> components;
    Evaluator evaluator;
    std::span<const double> rates;
    std::vector<double> kept_rates;
  };
  static Half half_of(const Model& model, Side side);

  void evaluate(Half& half, Phase& phase, int j, int k);
  void move(Half& half, const Operator& op, int copy, double length, Phase& phase);
  void rotate(double angle, Phase& phase) const;
  double weight_of(Weights weights, std::size_t component) const;

  const Model& model_;
  Symbols& symbols_;
  std::vector<Component> components_;
  Half coordinates_, momenta_;
  std::vector<double> clocks_;
  double from_ = 0, omega_ = 0;
};

}  // namespace twinleap::reference
