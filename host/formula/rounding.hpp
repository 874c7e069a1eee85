#pragma once

#include <map>

#include "formula/graph.hpp"

namespace twinleap {

/// |d node/d argument i|, from the chain rule on stand-ins for the arguments, which are spare symbols.
Expr size_of_partial(Graph& graph, const Node& node, int i, const std::array<Expr, 3>& stand_ins);

/// Bounds, to first order, on how far rounding moves each root, in units of half an epsilon. `doubts` has
/// the like bound for each symbol that changes. What reads none of those rounds the same way every time, and
/// counts as exact.
std::vector<Expr> rounding_bounds(Graph& graph, std::span<const Expr> roots,
                                  const std::map<Expr, Expr>& doubts);

/// The same, where each of the symbols is as doubtful as its own rounding.
std::vector<Expr> rounding_bounds(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols);

}  // namespace twinleap
