#include "model/elimination.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

namespace twinleap {

Elimination::Elimination(const Sparsity& matrix) : turns(matrix.size()) {
  const std::size_t size = matrix.size();
  std::vector<std::vector<std::uint8_t>> filled(size, std::vector<std::uint8_t>(size));
  std::vector<std::size_t> in_row(size), in_column(size), left(size);
  const auto fill = [&](std::size_t row, std::size_t column) {
    if (filled[row][column] != 0) return;
    filled[row][column] = 1;
    ++in_row[row];
    ++in_column[column];
  };
  for (std::size_t row = 0; row < size; ++row) {
    fill(row, row);
    for (const std::size_t column : matrix[row]) fill(row, column);
  }

  std::iota(left.begin(), left.end(), 0);
  while (!left.empty()) {
    // The pivot that changes the fewest entries (Markowitz 1957).
    const auto best = std::ranges::min_element(
        left, {}, [&](std::size_t i) { return (in_row[i] - 1) * (in_column[i] - 1); });
    const std::size_t pivot = *best;
    left.erase(best);
    turns[pivot] = unknowns.size();
    unknowns.push_back(pivot);
    std::vector<std::size_t> beside;
    std::ranges::copy_if(left, std::back_inserter(beside),
                         [&](std::size_t i) { return filled[pivot][i] != 0; });
    for (const std::size_t column : beside) --in_column[column];
    for (const std::size_t row : left) {
      if (filled[row][pivot] == 0) continue;
      --in_row[row];
      for (const std::size_t column : beside) fill(row, column);
    }
  }

  for (const std::size_t row : unknowns) {
    firsts.push_back(columns.size());
    for (const std::size_t column : unknowns) {
      if (column == row) pivots.push_back(columns.size());
      if (filled[row][column] != 0) columns.push_back(column);
    }
  }
  firsts.push_back(columns.size());
}

}  // namespace twinleap
