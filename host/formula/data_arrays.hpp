// The numbers behind a job's `data`. Formulas refer to an array by its number, so that no kernel holds them.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace twinleap {

using DataArrays = std::vector<std::vector<double>>;

/// Op::data_entry. It is NaN for an index that the array lacks.
inline double entry_of(std::span<const double> array, double index) {
  return index >= 0 && index < static_cast<double>(array.size()) ? array[static_cast<std::size_t>(index)]
                                                                 : NAN;
}

/// Op::data_piece: the k for which edges[k] <= x < edges[k + 1]. The edges ascend from -infinity to infinity.
inline double piece_of(std::span<const double> edges, double x) {
  if (std::isnan(x)) return x;
  return static_cast<double>(std::upper_bound(edges.begin(), edges.end(), x) - edges.begin() - 1);
}

}  // namespace twinleap
