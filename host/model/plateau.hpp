#pragma once

#include <functional>

#include "formula/graph.hpp"

namespace twinleap {

/// Where a formula with frozen switches stands still, as min(x, 1) does beyond 1. Both read nothing that
/// changes within a step.
struct Plateau {
  Expr is_on;   ///< 1 in the modes in which it does; the constant 0 if there are none.
  Expr height;  ///< Its value there.
};

using NodeTest = std::function<bool(Expr)>;

Plateau plateau_of(Graph& graph, Expr frozen, const NodeTest& changes, const NodeTest& reads_modes);

}  // namespace twinleap
