#include <cmath>

#include "algebra/differences.hpp"
#include "algebra/passes.hpp"

namespace twinleap {
namespace {

constexpr double largest_expanded_power = 64;

Expr repeated_product(Graph& graph, Expr base, int n) {
  if (n == 0) return graph.constant(1);
  const Expr half = repeated_product(graph, base, n / 2), square = graph.multiply(half, half);
  return n % 2 != 0 ? graph.multiply(square, base) : square;
}

/// The exponent of a power, if it is a small multiple of `unit`.
std::optional<double> small_exponent(const Graph& graph, const Node& node, double unit) {
  const auto n = node.op == Op::power ? graph.constant_value(node.args[1]) : std::nullopt;
  return n && std::abs(*n) <= largest_expanded_power && std::fmod(*n, unit) == 0 ? n : std::nullopt;
}

Expr power_by_roots(Graph& graph, Expr base, double n) {
  const double whole = std::trunc(n);
  if (n == whole)
    return repeated_product(graph, n < 0 ? graph.apply(Op::reciprocal, base) : base, std::abs(n));
  const Expr root = graph.apply(Op::sqrt, base);
  if (n < 0) return power_by_roots(graph, root, 2 * n);
  const Expr rest = power_by_roots(graph, root, 2 * (n - whole));
  return graph.multiply(repeated_product(graph, base, static_cast<int>(whole)), rest);
}

/// make(graph, e, node) gives the image of a varying node, or nothing to copy it.
template <class Make>
Program rewrite_varying(const Program& program, const FixedSymbols& symbols, Make make) {
  const std::vector<bool> fixed = fixed_nodes(program.graph, symbols);
  Program out;
  out.roots = translate(program.graph, program.roots, [&](Expr e, const Node& node) {
    const std::optional<Expr> image = fixed[e.id] ? std::nullopt : make(out.graph, e, node);
    return image ? *image : copy_node(out.graph, node);
  });
  return out;
}

}  // namespace

Program expand_powers(const Program& program, const FixedSymbols& fixed) {
  const std::vector<Care> care = care_of_nodes(program, fixed);
  return rewrite_varying(program, fixed, [&](Graph& graph, Expr e, const Node& node) -> std::optional<Expr> {
    if (node.op == Op::divide && care[e.id] != Care::verbatim)
      return graph.multiply(node.args[0], graph.apply(Op::reciprocal, node.args[1]));
    if (const auto n = small_exponent(graph, node, 0.25)) return power_by_roots(graph, node.args[0], *n);
    return std::nullopt;
  });
}

Program expand_products(const Program& program, const FixedSymbols& fixed) {
  return rewrite_varying(program, fixed, [](Graph& graph, Expr, const Node& node) -> std::optional<Expr> {
    const auto n = small_exponent(graph, node, 1);
    return n > 0.0 ? std::optional(power_by_roots(graph, node.args[0], *n)) : std::nullopt;
  });
}

Program fuse_products(const Program& program, const FixedSymbols& symbols) {
  const Graph& source = program.graph;
  const std::vector<bool> fixed = fixed_nodes(source, symbols);
  const std::vector<int> uses = use_counts(program);
  const std::vector<Care> care = care_of_nodes(program, symbols);
  return rewrite_varying(program, symbols,
                         [&](Graph& graph, Expr e, const Node& node) -> std::optional<Expr> {
                           if (node.op != Op::add && node.op != Op::subtract) return std::nullopt;
                           if (care[e.id] == Care::verbatim) return std::nullopt;
                           for (const int side : {1, 0}) {
                             const Expr operand = source[e].args[side];
                             const Node product = graph[node.args[side]];
                             if (product.op != Op::multiply || fixed[operand.id] || uses[operand.id] > 1)
                               continue;
                             Expr factor = product.args[0], addend = node.args[1 - side];
                             if (node.op == Op::subtract) {
                               Expr& subtracted = side == 1 ? factor : addend;
                               subtracted = graph.negate(subtracted);
                             }
                             return graph.apply(Op::fma, factor, product.args[1], addend);
                           }
                           return std::nullopt;
                         });
}

}  // namespace twinleap
