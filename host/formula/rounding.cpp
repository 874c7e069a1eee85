#include "formula/rounding.hpp"

#include "formula/derivative.hpp"

namespace twinleap {

Expr size_of_partial(Graph& graph, const Node& node, int i, const std::array<Expr, 3>& stand_ins) {
  const Expr general = graph.apply(node.op, stand_ins[0], stand_ins[1], stand_ins[2]);
  const Expr partial = derivative(graph, general, stand_ins[i]);
  const Expr value = graph.substitute({&partial, 1}, stand_ins, node.args).front();
  return graph.apply(Op::abs, graph[value].op == Op::negate ? graph[value].args[0] : value);
}

std::vector<Expr> rounding_bounds(Graph& graph, std::span<const Expr> roots,
                                  const std::map<Expr, Expr>& doubts) {
  const std::array stand_ins{graph.new_symbol(), graph.new_symbol(), graph.new_symbol()};
  std::map<Expr, Expr> bounds = doubts;
  for (const Expr e : graph.reachable(roots)) {
    const Node node = graph[e];
    const std::array<Expr, 3> of{bounds[node.args[0]], bounds[node.args[1]], bounds[node.args[2]]};
    if (of == std::array<Expr, 3>{}) continue;
    const auto size = [&](int i) { return graph.apply(Op::abs, node.args[i]); };
    Expr bound = graph.apply(Op::abs, e);
    switch (node.op) {
      case Op::negate:
      case Op::abs: bound = of[0]; break;
      case Op::select: bound = graph.apply(Op::select, node.args[0], of[1], of[2]); break;
      case Op::min:
      case Op::max: bound = graph.apply(Op::max, of[0], of[1]); break;
      case Op::sign:
      case Op::floor:
      case Op::ceil:
      case Op::data_piece:
      case Op::less:
      case Op::less_equal:
      case Op::equal: bound = {}; break;
      case Op::add:
      case Op::offset_from:
      case Op::subtract: bound = graph.add(bound, graph.add(of[0], of[1])); break;
      case Op::multiply:
      case Op::fma:
        bound = graph.apply(Op::fma, size(0), of[1],
                            graph.apply(Op::fma, size(1), of[0], graph.add(bound, of[2])));
        break;
      case Op::sin:
      case Op::cos:
      case Op::tanh:
      case Op::erf: bound = graph.add(bound, of[0]); break;
      default:
        for (int i = 0; i < arity(node.op); ++i) {
          if (graph.is_zero(of[i])) continue;
          // An exact argument adds nothing, even where the slope is infinite.
          const Expr passed = graph.multiply(size_of_partial(graph, node, i, stand_ins), of[i]);
          bound = graph.add(bound, graph.apply(Op::select, of[i], passed, {}));
        }
    }
    bounds[e] = bound;
  }
  std::vector<Expr> result;
  result.reserve(roots.size());
  for (const Expr root : roots) result.push_back(bounds[root]);
  return result;
}

std::vector<Expr> rounding_bounds(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols) {
  std::map<Expr, Expr> doubts;
  for (const Expr symbol : symbols) doubts[symbol] = graph.apply(Op::abs, symbol);
  return rounding_bounds(graph, roots, doubts);
}

}  // namespace twinleap
