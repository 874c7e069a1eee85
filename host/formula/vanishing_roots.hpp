#pragma once

#include <unordered_set>

#include "formula/graph.hpp"

namespace twinleap {

/// The square roots, cube roots and other powers below 1 whose base can vanish where the formulas are finite.
/// Such a root has an infinite slope there. Those that the formulas divide by are of neither kind.
struct VanishingRoots {
  /// The slope only ever meets a factor that vanishes faster, so the product is 0, as in x sqrt(x). Or the
  /// root has a mere kink, as sqrt(x^2 + y^2) has.
  std::unordered_set<std::uint32_t> tame;
  std::size_t steep = 0;  ///< How many others there are.
  /// Powers n >= 2 of a square root, whose slope is best taken from the base to the power n/2.
  std::unordered_map<std::uint32_t, double> joined;
};

/// `active` has the nodes that depend on the symbols by which the formulas are differentiated.
VanishingRoots vanishing_roots(const Graph& graph, std::span<const Expr> formulas,
                               const std::unordered_set<std::uint32_t>& active);

}  // namespace twinleap
