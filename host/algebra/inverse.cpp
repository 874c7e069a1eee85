#include "algebra/inverse.hpp"

#include <bit>
#include <map>

#include "algebra/accuracy.hpp"

namespace twinleap {
namespace {

bool vanishes_everywhere(const Graph& graph, Expr e) {
  return graph.is_zero(e) || AccuracyGuard(extract_program(graph, {&e, 1})).vanishes();
}

/// Determinants by Laplace's expansion, in which equal minors are computed once.
class Minors {
 public:
  Minors(Graph& graph, const FormulaMatrix& matrix) : graph_(graph), matrix_(matrix) {}

  /// Of the rows and columns whose bits are set.
  Expr determinant(unsigned rows, unsigned columns) {
    if (rows == 0) return graph_.constant(1);
    if (const auto found = known_.find({rows, columns}); found != known_.end()) return found->second;
    const std::vector<Expr>& row = matrix_[std::countr_zero(rows)];
    Expr sum;
    bool odd = false;
    for (unsigned left = columns; left != 0; left &= left - 1, odd = !odd) {
      const int j = std::countr_zero(left);
      if (graph_.is_zero(row[j])) continue;
      const Expr term = graph_.multiply(row[j], determinant(rows & (rows - 1), columns & ~(1U << j)));
      sum = graph_.apply(odd ? Op::subtract : Op::add, sum, term);
    }
    return known_[{rows, columns}] = sum;
  }

 private:
  Graph& graph_;
  const FormulaMatrix& matrix_;
  std::map<std::pair<unsigned, unsigned>, Expr> known_;
};

/// Singular only where the matrix is. Elimination would divide by g_tt, which is 0 on an ergosphere.
std::optional<FormulaMatrix> inverse_by_cofactors(Graph& graph, const FormulaMatrix& matrix) {
  Cofactors cofactors = cofactors_of(graph, matrix);
  if (vanishes_everywhere(graph, cofactors.determinant)) return std::nullopt;
  for (std::vector<Expr>& row : cofactors.entries)
    for (Expr& entry : row) entry = graph.divide(entry, cofactors.determinant);
  return std::move(cofactors.entries);
}

/// Gauss-Jordan, for blocks whose minors are too many. The diagonal is the pivot unless it is always 0.
std::optional<FormulaMatrix> inverse_by_elimination(Graph& graph, FormulaMatrix rows) {
  const std::size_t n = rows.size();
  for (std::size_t i = 0; i < n; ++i) {
    rows[i].resize(2 * n);
    rows[i][n + i] = graph.constant(1);
  }
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t pivot = k;
    while (pivot < n && vanishes_everywhere(graph, rows[pivot][k])) ++pivot;
    if (pivot == n) return std::nullopt;
    std::swap(rows[k], rows[pivot]);
    for (std::size_t j = k + 1; j < 2 * n; ++j) rows[k][j] = graph.divide(rows[k][j], rows[k][k]);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = k + 1; i != k && j < 2 * n; ++j)
        rows[i][j] = graph.subtract(rows[i][j], graph.multiply(rows[i][k], rows[k][j]));
  }
  for (std::vector<Expr>& row : rows) row.erase(row.begin(), row.begin() + static_cast<long>(n));
  return rows;
}

/// The sets of indices that entries off the diagonal tie together.
std::vector<std::vector<std::size_t>> matrix_blocks(const Graph& graph, const FormulaMatrix& matrix) {
  std::vector<std::vector<std::size_t>> blocks;
  std::vector<bool> placed(matrix.size());
  for (std::size_t first = 0; first < matrix.size(); ++first) {
    if (placed[first]) continue;
    std::vector<std::size_t>& block = blocks.emplace_back(1, first);
    for (std::size_t k = 0; k < block.size(); ++k) {
      for (std::size_t j = first + 1; j < matrix.size(); ++j) {
        if (placed[j] || graph.is_zero(matrix[block[k]][j])) continue;
        placed[j] = true;
        block.push_back(j);
      }
    }
  }
  return blocks;
}

}  // namespace

Cofactors cofactors_of(Graph& graph, const FormulaMatrix& matrix) {
  Minors minors(graph, matrix);
  const unsigned all = (1U << matrix.size()) - 1;
  Cofactors cofactors{matrix, minors.determinant(all, all)};
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j < matrix.size(); ++j) {
      const Expr minor = minors.determinant(all & ~(1U << i), all & ~(1U << j));
      cofactors.entries[i][j] = (i + j) % 2 != 0 ? graph.negate(minor) : minor;
    }
  }
  return cofactors;
}

std::optional<FormulaMatrix> symmetric_inverse(Graph& graph, const FormulaMatrix& matrix) {
  FormulaMatrix inverse(matrix.size(), std::vector<Expr>(matrix.size()));
  for (const std::vector<std::size_t>& block : matrix_blocks(graph, matrix)) {
    FormulaMatrix part(block.size());
    for (std::size_t i = 0; i < block.size(); ++i)
      for (const std::size_t j : block) part[i].push_back(matrix[block[i]][j]);
    const auto inverted = block.size() <= largest_by_cofactors
                              ? inverse_by_cofactors(graph, part)
                              : inverse_by_elimination(graph, std::move(part));
    if (!inverted) return std::nullopt;
    for (std::size_t i = 0; i < block.size(); ++i)
      for (std::size_t j = 0; j < block.size(); ++j) inverse[block[i]][block[j]] = (*inverted)[i][j];
  }
  return inverse;
}

}  // namespace twinleap
