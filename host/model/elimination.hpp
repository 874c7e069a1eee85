// The pattern of a sparse matrix's LU factors.
#pragma once

#include <cstddef>
#include <vector>

namespace twinleap {

/// For each row of a square matrix, the columns in which it may be other than 0.
using Sparsity = std::vector<std::vector<std::size_t>>;

/// Gaussian elimination with its pivots on the diagonal, in an order that keeps the factors sparse.
struct Elimination {
  explicit Elimination(const Sparsity& matrix);

  std::vector<std::size_t> unknowns;  ///< In the order of their elimination.
  std::vector<std::size_t> turns;     ///< Each unknown's place in that order.
  /// The factors' entries, row after row in that order and likewise within a row, with what fills in.
  std::vector<std::size_t> columns;
  std::vector<std::size_t> firsts, pivots;  ///< Each row's entries. `firsts` ends with their number.
};

}  // namespace twinleap
