// One momentum from the energy, as a formula, so that every back end solves it alike for each member.
#pragma once

#include "formula/graph.hpp"

namespace twinleap {

struct Solution {
  Expr value;   ///< NaN where there is none.
  Expr exists;  ///< 1 or 0.
};

/// Where H is quadratic in p, `sign` picks the larger root (+1) or the smaller (-1); otherwise the sign of p.
Solution solve_momentum(Graph& graph, Expr hamiltonian, Expr p, Expr energy, Expr sign);

/// The root of a quadratic H at which dH/dp > 0: the coordinate of p runs forward.
Solution solve_forward_momentum(Graph& graph, Expr hamiltonian, Expr p, Expr energy);

}  // namespace twinleap
