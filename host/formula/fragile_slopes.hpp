#pragma once

#include <unordered_set>

#include "formula/graph.hpp"

namespace twinleap {

/// A polynomial in its base.
bool is_whole_power(const Graph& graph, const Node& power);

/// Those of the operations whose change may not be finite where the roots are: roots and inverse sines at the
/// edges of their domains, and whatever makes a finite number of an infinite one. Arguments come first.
std::unordered_set<std::uint32_t> fragile_slopes(const Graph& graph, std::span<const Expr> roots,
                                                 std::span<const Expr> operations);

}  // namespace twinleap
