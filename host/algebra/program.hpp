#pragma once

#include "algebra/optimise.hpp"

namespace twinleap {

/// Some formulas in a graph of their own, whose ids follow the formulas' shape alone.
using Program = Optimised;

/// By symbol number: whether the symbol keeps its value along a trajectory.
using FixedSymbols = std::vector<bool>;

inline bool is_ring_operation(Op op) {
  return op == Op::negate || op == Op::add || op == Op::subtract || op == Op::multiply || op == Op::fma;
}

/// A node of another graph, whose arguments are already in this one.
Expr copy_node(Graph& graph, const Node& node);

/// The images of the roots. make(e, node) gives the image of e from its node, whose arguments are images.
template <class Make>
std::vector<Expr> translate(const Graph& from, std::span<const Expr> roots, Make make) {
  std::vector<Expr> image(from.size());
  for (const Expr e : from.reachable(roots)) {
    Node node = from[e];
    for (Expr& arg : node.args) arg = image[arg.id];
    image[e.id] = make(e, node);
  }
  std::vector<Expr> result;
  result.reserve(roots.size());
  for (const Expr root : roots) result.push_back(image[root.id]);
  return result;
}

std::vector<Expr> copy_formulas(const Graph& from, std::span<const Expr> roots, Graph& to);
Program extract_program(const Graph& graph, std::span<const Expr> roots);

/// By id: whether a node reads fixed symbols only.
std::vector<bool> fixed_nodes(const Graph& graph, const FixedSymbols& symbols);

/// By id: how often a node is an argument or a root.
std::vector<int> use_counts(const Program& program);

/// By id: a bit for each root, modulo 64, that the node reaches through sums and products alone. Such a root
/// is not finite when the node is not, so other values may be made to depend on the node at no risk.
std::vector<std::uint64_t> exposed_roots(const Program& program);

/// An operation's price, in multiplications.
double operation_cost(Op op);
/// The price of cos x beside sin x, or the other way round.
inline constexpr double second_of_sin_and_cos = 10;
/// The instructions from an operation's arguments to its result, if it cannot overlap with anything.
double operation_delay(Op op);

Cost program_cost(const Program& program, const FixedSymbols& fixed);

}  // namespace twinleap
