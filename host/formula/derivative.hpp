#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// The partial derivatives of f, in reverse mode: all of them cost a few times f.
std::vector<Expr> gradient(Graph& graph, Expr f, std::span<const Expr> symbols);

/// The change of each root when symbols[i] changes at the rate direction[i], in forward mode.
std::vector<Expr> directional_derivative(Graph& graph, std::span<const Expr> roots,
                                         std::span<const Expr> symbols, std::span<const Expr> direction);

Expr derivative(Graph& graph, Expr f, Expr symbol);

}  // namespace twinleap
