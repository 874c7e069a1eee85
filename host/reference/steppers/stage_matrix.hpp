#pragma once

#include "formula/evaluator.hpp"
#include "model/stiffness.hpp"

namespace twinleap::reference {

/// I - length J, for a matrix J of formulas, as dense LU factors. An entry of J that is not finite counts as
/// 0.
class StageMatrix {
 public:
  StageMatrix(const Graph& graph, const FormulaMatrix& matrix);

  void factorise(std::span<const double> symbols, double length);
  void solve(std::vector<double>& side) const;

  /// The size of length J on the diagonal.
  const std::vector<double>& damping() const { return damping_; }
  /// These look at the first `rows` rows and columns.
  bool has_negative_determinant(std::size_t rows = SIZE_MAX) const;
  bool has_small_pivot(std::size_t rows) const;

 private:
  std::vector<std::pair<std::size_t, std::size_t>> places_;  ///< Of the formulas that are not 0.
  Evaluator formulas_;
  std::vector<std::vector<double>> factors_;
  std::vector<double> damping_;
};

}  // namespace twinleap::reference
