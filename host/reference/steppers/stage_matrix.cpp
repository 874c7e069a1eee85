#include "reference/steppers/stage_matrix.hpp"

#include <cmath>

namespace twinleap::reference {

StageMatrix::StageMatrix(const Graph& graph, const FormulaMatrix& matrix)
    : formulas_(graph, {}), factors_(matrix.size()), damping_(matrix.size()) {
  std::vector<Expr> formulas;
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j < matrix.size(); ++j) {
      if (graph.is_zero(matrix[i][j])) continue;
      places_.emplace_back(i, j);
      formulas.push_back(matrix[i][j]);
    }
  }
  formulas_ = Evaluator(graph, formulas);
}

// No rows are exchanged, which would let rounding into a population that is exactly 0.
void StageMatrix::factorise(std::span<const double> symbols, double length) {
  const std::size_t size = factors_.size();
  for (std::vector<double>& row : factors_) row.assign(size, 0);
  const std::span<const double> values = formulas_(symbols);
  for (std::size_t n = 0; n < values.size(); ++n)
    if (std::isfinite(values[n])) factors_[places_[n].first][places_[n].second] = -length * values[n];
  for (std::size_t i = 0; i < size; ++i) {
    damping_[i] = std::abs(factors_[i][i]);
    factors_[i][i] += 1;
  }
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t i = k + 1; i < size; ++i) {
      std::vector<double>& row = factors_[i];
      if (row[k] == 0) continue;
      row[k] /= factors_[k][k];
      for (std::size_t j = k + 1; j < size; ++j) row[j] -= row[k] * factors_[k][j];
    }
  }
}

// Entries of 0 are passed over, so that an integral that is not finite spoils nothing else.
void StageMatrix::solve(std::vector<double>& side) const {
  const auto reduce = [&](std::size_t i, std::size_t first, std::size_t end) {
    for (std::size_t j = first; j < end; ++j)
      if (factors_[i][j] != 0) side[i] -= factors_[i][j] * side[j];
  };
  for (std::size_t i = 0; i < side.size(); ++i) reduce(i, 0, i);
  for (std::size_t i = side.size(); i-- > 0;) {
    reduce(i, i + 1, side.size());
    side[i] /= factors_[i][i];
  }
}

bool StageMatrix::has_negative_determinant(std::size_t rows) const {
  bool negative = false;
  for (std::size_t k = 0; k < std::min(rows, factors_.size()); ++k)
    negative = negative != (factors_[k][k] < 0);
  return negative;
}

bool StageMatrix::has_small_pivot(std::size_t rows) const {
  for (std::size_t k = 0; k < rows; ++k)
    if (std::abs(factors_[k][k]) <= 1.0 / 64) return true;
  return false;
}

}  // namespace twinleap::reference
