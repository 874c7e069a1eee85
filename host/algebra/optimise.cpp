#include "algebra/optimise.hpp"

#include <cmath>

#include "model/model.hpp"

namespace twinleap {
namespace {

Expr whole_power(Graph& g, Expr base, int n) {
  if (n < 0) return whole_power(g, g.apply(Op::reciprocal, base), -n);
  if (n == 1) return base;
  const Expr half = whole_power(g, base, n / 2), square = g.multiply(half, half);
  return n % 2 ? g.multiply(square, base) : square;
}

Expr fused_sum(Graph& g, Expr a, Expr b) {
  for (int turn = 0; turn < 2; ++turn, std::swap(a, b)) {
    const bool negated = g[b].op == Op::negate;
    const Node node = g[negated ? g[b].args[0] : b];
    if (node.op == Op::multiply)
      return g.apply(Op::fma, negated ? g.negate(node.args[0]) : node.args[0], node.args[1], a);
  }
  return g.add(a, b);
}

}  // namespace

Optimised optimise_formulas(const Model& model, std::span<const Expr> roots) {
  Optimised out;
  Graph& g = out.graph;
  std::vector<Expr> image(model.graph.size());
  for (const Expr e : model.graph.reachable(roots)) {
    const Node& node = model.graph[e];
    const Expr a = image[node.args[0].id], b = image[node.args[1].id], c = image[node.args[2].id];
    const double n = g.constant_value(b).value_or(0.5);
    if (node.op == Op::constant)
      image[e.id] = g.constant(node.value);
    else if (node.op == Op::symbol)
      image[e.id] = g.symbol(node.symbol);
    else if (node.op == Op::divide)
      image[e.id] = g.multiply(a, g.apply(Op::reciprocal, b));
    else if (node.op == Op::power && n == std::round(n) && n != 0 && std::abs(n) <= 64)
      image[e.id] = whole_power(g, a, static_cast<int>(n));
    else if (node.op == Op::add || node.op == Op::subtract)
      image[e.id] = fused_sum(g, a, node.op == Op::add ? b : g.negate(b));
    else
      image[e.id] = g.apply(node.op, a, b, c);
  }
  for (const Expr root : roots) out.roots.push_back(image[root.id]);
  return out;
}

Optimised optimise_flow(const Model& model) {
  std::vector<Expr> roots;
  for (const Component& c : model.flow.state) roots.push_back(c.rate);
  for (const auto& tangent : model.flow.tangents)
    for (const Component& c : tangent) roots.push_back(c.rate);
  return optimise_formulas(model, roots);
}

}  // namespace twinleap
