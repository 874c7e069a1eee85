#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// A type of number that loses digits below `least`, and is infinite above `largest`.
struct NumberRange {
  double epsilon, least, largest;
};

/// For each root, a formula of the error that the ends of the range cause in it, over epsilon. It is 0 where
/// every part of the root is within the range, and may be infinite or NaN where the root is lost.
/// Parts that read none of the `moving` symbols are taken to be sound.
std::vector<Expr> range_doubts(Graph& graph, std::span<const Expr> roots, std::span<const Expr> moving,
                               const NumberRange& range);

}  // namespace twinleap
