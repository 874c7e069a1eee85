#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// The partial derivatives of f, in reverse mode: all of them cost a few times f.
std::vector<Expr> gradient(Graph& graph, Expr f, std::span<const Expr> symbols);

/// The change of each root when symbols[i] changes at the rate direction[i], in forward mode.
std::vector<Expr> directional_derivative(Graph& graph, std::span<const Expr> roots,
                                         std::span<const Expr> symbols, std::span<const Expr> direction);

/// The same, but finite wherever the roots are. An operation whose change is NaN or above `largest`, as that
/// of sqrt(x) at 0 or of 1/(1 + exp(x)) far out, counts as constant there.
std::vector<Expr> finite_derivative(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols,
                                    std::span<const Expr> direction, double largest);

/// How many roots in the formulas make their derivatives infinite, or NaN, at a point where they are finite.
/// The derivatives above are 0 where that is their limit, as that of x sqrt(x) at 0, and at the kink of a
/// norm.
std::size_t steep_root_count(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols);

Expr derivative(Graph& graph, Expr f, Expr symbol);

}  // namespace twinleap
