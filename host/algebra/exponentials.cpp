// exp(n u + c) as exp(c) exp(u)^n. The gates of a neuron are such powers of one another.
#include <algorithm>
#include <cmath>
#include <map>

#include "algebra/passes.hpp"

namespace twinleap {
namespace {

/// slope x base + offset, with an offset that is fixed.
struct Affine {
  Expr base;
  double slope = 1;
  Expr offset;
};

/// By id, for the nodes that vary. It adds the offsets to `graph`.
std::vector<Affine> affine_forms(Graph& graph, std::span<const Expr> nodes,
                                 const std::vector<bool>& is_fixed) {
  std::vector<Affine> forms(graph.size());
  for (const Expr e : nodes) {
    const Node node = graph[e];
    const bool is_second = is_fixed[node.args[0].id];
    const Affine varying = forms[node.args[is_second ? 1 : 0].id];
    const Expr other = node.args[is_second ? 0 : 1];
    const auto scaled = [&](double factor) {
      return Affine{varying.base, factor * varying.slope,
                    graph.multiply(graph.constant(factor), varying.offset)};
    };
    Affine& form = forms[e.id] = {e};
    if (is_fixed[e.id] || !is_fixed[other.id]) continue;
    if (node.op == Op::negate) form = scaled(-1);
    if (const auto factor = graph.constant_value(other); factor && node.op == Op::multiply)
      form = scaled(*factor);
    if (node.op == Op::add || node.op == Op::subtract) {
      const bool subtracts = node.op == Op::subtract;
      form = scaled(subtracts && is_second ? -1 : 1);
      form.offset = graph.apply(subtracts && !is_second ? Op::subtract : Op::add, form.offset, other);
    }
  }
  return forms;
}

/// By id: whether a node may cancel against a fixed value. 1 - exp(u) must stay 0 exactly where u is.
std::vector<bool> cancelling_nodes(const Graph& graph, std::span<const Expr> nodes,
                                   const std::vector<bool>& is_fixed) {
  std::vector<bool> cancels(graph.size());
  for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) {
    const Node& node = graph[*e];
    for (const int side : {0, 1}) {
      const Expr own = node.args.at(side), other = node.args.at(1 - side);
      if (!is_fixed[other.id]) continue;
      const bool grows =
          node.op == Op::add && graph[own].op == Op::exp && graph.constant_value(other).value_or(0) > 0;
      const bool passes_on = cancels[e->id] && (node.op == Op::negate || node.op == Op::multiply);
      if (passes_on || node.op == Op::subtract || (node.op == Op::add && !grows)) cancels[own.id] = true;
    }
  }
  return cancels;
}

}  // namespace

std::optional<Program> share_exponentials(const Program& program, const FixedSymbols& fixed) {
  // A larger factor, or one that a sweep sets, could leave the range of numbers where the product does not.
  constexpr double highest_power = 8, largest_offset = 20;
  Graph graph = program.graph;
  const std::vector<Expr> nodes = graph.reachable(program.roots);
  const std::vector<bool> is_fixed = fixed_nodes(graph, fixed),
                          cancels = cancelling_nodes(graph, nodes, is_fixed);
  const std::vector<Affine> forms = affine_forms(graph, nodes, is_fixed);
  const auto exponent_of = [&](Expr e) { return forms[graph[e].args[0].id]; };

  std::vector<Expr> calls, kept;
  std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(calls),
               [&](Expr e) { return graph[e].op == Op::exp && !is_fixed[e.id]; });
  const auto precedence = [&](Expr e) { return std::pair{!cancels[e.id], std::abs(exponent_of(e).slope)}; };
  std::stable_sort(calls.begin(), calls.end(), [&](Expr a, Expr b) { return precedence(a) < precedence(b); });

  std::map<Expr, Expr> derived;
  for (const Expr call : calls) {
    const Affine own = exponent_of(call);
    for (const Expr source : kept) {
      const Affine other = exponent_of(source);
      const double ratio = own.slope / other.slope, power = std::round(ratio);
      if (cancels[call.id] || own.base != other.base ||
          !(std::abs(ratio - power) < 4e-16 * std::abs(power)) || std::abs(power) > highest_power)
        continue;
      const Expr offset = graph.subtract(own.offset, graph.multiply(graph.constant(power), other.offset));
      if (!(std::abs(graph.constant_value(offset).value_or(NAN)) <= largest_offset)) continue;
      derived[call] =
          graph.multiply(graph.apply(Op::exp, offset), graph.apply(Op::power, source, graph.constant(power)));
      break;
    }
    if (!derived.contains(call)) kept.push_back(call);
  }
  if (derived.empty()) return std::nullopt;
  const std::vector<Expr> roots = translate(program.graph, program.roots, [&](Expr e, const Node& node) {
    return derived.contains(e) ? derived[e] : copy_node(graph, node);
  });
  return expand_powers(extract_program(graph, roots), fixed);
}

}  // namespace twinleap
