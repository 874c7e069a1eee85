#pragma once

#include "formula/graph.hpp"

namespace twinleap {

using FormulaMatrix = std::vector<std::vector<Expr>>;

/// Cofactors take time that doubles with each row.
inline constexpr std::size_t largest_by_cofactors = 7;

struct Cofactors {
  FormulaMatrix entries;
  Expr determinant;
};

Cofactors cofactors_of(Graph& graph, const FormulaMatrix& matrix);

/// The inverse of a symmetric matrix, block by block. Empty when the matrix is singular everywhere.
std::optional<FormulaMatrix> symmetric_inverse(Graph& graph, const FormulaMatrix& matrix);

}  // namespace twinleap
