#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// g^ab p_a p_b/2 for a line element that is a quadratic form in `differentials`, simplified.
/// Throws std::domain_error, with the cause, when it is not such a form or is degenerate everywhere.
Expr hamiltonian_of_metric(Graph& graph, Expr line_element, std::span<const Expr> differentials,
                           std::span<const Expr> momenta);

}  // namespace twinleap
