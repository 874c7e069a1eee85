#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// The values as short sums of fractions in lowest terms. Common factors are sought among the polynomials
/// that `written` spells out, and keep that spelling. Empty when that is too much work.
std::optional<std::vector<Expr>> lowest_terms(Graph& graph, std::span<const Expr> values,
                                              std::span<const Expr> written);

}  // namespace twinleap
