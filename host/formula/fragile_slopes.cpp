#include "formula/fragile_slopes.hpp"

#include <cmath>

namespace twinleap {
namespace {

/// What an operation does at the ends of its range.
struct Extremes {
  bool has_steep_edge = false;  ///< Its slope is infinite where it is finite.
  bool overflows = false;       ///< Arguments of ordinary size can make it infinite.
  int tames = -1;               ///< It stays finite when this argument is not.
};

Extremes extremes_of(const Graph& graph, const Node& node) {
  switch (node.op) {
    case Op::sqrt:
    case Op::cbrt:
    case Op::asin:
    case Op::acos:
    case Op::acosh:
    case Op::atan2: return {.has_steep_edge = true};
    case Op::power:
      if (is_whole_power(graph, node)) return {};
      return {.has_steep_edge = !(graph[node.args[1]].value < 0), .overflows = true, .tames = 0};
    case Op::reciprocal:
    case Op::exp:
    case Op::expm1: return {.overflows = true, .tames = 0};
    case Op::divide: return {.overflows = true, .tames = 1};
    case Op::tanh:
    case Op::atan:
    case Op::erf: return {.tames = 0};
    case Op::sinh:
    case Op::cosh:
    case Op::atanh:
    case Op::log:
    case Op::log1p:
    case Op::log2:
    case Op::log10: return {.overflows = true};
    default: return {};
  }
}

/// The nodes that make a root infinite or NaN when they are 0, since it divides by them.
std::unordered_set<std::uint32_t> never_zero(const Graph& graph, std::span<const Expr> roots,
                                             const std::unordered_set<std::uint32_t>& tamed) {
  std::unordered_set<std::uint32_t> found;
  const std::vector<Expr> nodes = graph.reachable(roots);
  for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) {
    const Node& node = graph[*e];
    const bool is_power = node.op == Op::power, is_divisor = found.contains(e->id);
    const double exponent = is_power ? graph[node.args[1]].value : 0;
    if (!tamed.contains(e->id)) {
      if (node.op == Op::divide) found.insert(node.args[1].id);
      if (node.op == Op::reciprocal || exponent < 0) found.insert(node.args[0].id);
    }
    if (is_divisor && (node.op == Op::multiply || exponent > 0)) found.insert(node.args[0].id);
    if (is_divisor && node.op == Op::multiply) found.insert(node.args[1].id);
  }
  return found;
}

/// The nodes that may be infinite, or NaN, without making a root so.
std::unordered_set<std::uint32_t> tamed_nodes(const Graph& graph, std::span<const Expr> roots) {
  std::unordered_set<std::uint32_t> tamed;
  const std::vector<Expr> nodes = graph.reachable(roots);
  for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) {
    const Node& node = graph[*e];
    const bool passes_over = tamed.contains(e->id) || (node.op >= Op::min && node.op != Op::fma);
    for (int i = 0; i < arity(node.op); ++i) {
      if (passes_over || extremes_of(graph, node).tames == i) tamed.insert(node.args[i].id);
    }
  }
  return tamed;
}

}  // namespace

bool is_whole_power(const Graph& graph, const Node& power) {
  const double exponent = graph.constant_value(power.args[1]).value_or(-1);
  return exponent >= 0 && exponent == std::floor(exponent);
}

std::unordered_set<std::uint32_t> fragile_slopes(const Graph& graph, std::span<const Expr> roots,
                                                 std::span<const Expr> operations) {
  const std::unordered_set<std::uint32_t> divisors = never_zero(graph, roots, tamed_nodes(graph, roots));
  std::unordered_set<std::uint32_t> fragile, unbounded;
  for (const Expr e : operations) {
    const Node& node = graph[e];
    const Extremes extremes = extremes_of(graph, node);
    const auto is_unbounded = [&](int i) { return i >= 0 && unbounded.contains(node.args[i].id); };
    const bool is_root = node.op == Op::sqrt || node.op == Op::cbrt || node.op == Op::power;
    if ((extremes.has_steep_edge && !(is_root && divisors.contains(e.id))) || is_unbounded(extremes.tames))
      fragile.insert(e.id);
    if (extremes.overflows || is_unbounded(0) || is_unbounded(1) || is_unbounded(2)) unbounded.insert(e.id);
  }
  return fragile;
}

}  // namespace twinleap
