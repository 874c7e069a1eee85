#include "formula/known_sign.hpp"

#include <cmath>

namespace twinleap {
namespace {

PossibleSigns negated_signs(PossibleSigns x) { return {x.positive, x.zero, x.negative}; }
PossibleSigns squared_signs(PossibleSigns x) { return {false, x.zero, true}; }

PossibleSigns multiplied_signs(PossibleSigns a, PossibleSigns b) {
  return {(a.negative && b.positive) || (a.positive && b.negative), a.zero || b.zero,
          (a.positive && b.positive) || (a.negative && b.negative)};
}

PossibleSigns either_signs(PossibleSigns a, PossibleSigns b) {
  return {a.negative || b.negative, a.zero || b.zero, a.positive || b.positive};
}

}  // namespace

std::optional<Expr> factor_beside_square(const Graph& graph, Expr a, Expr b) {
  const Node& left = graph[a];
  if (left.op != Op::multiply || (left.args[0] != b && left.args[1] != b)) return std::nullopt;
  return left.args[left.args[0] == b ? 1 : 0];
}

KnownSigns::KnownSigns(const Graph& graph) : graph_(graph) {
  signs_.reserve(graph.size());
  for (std::uint32_t id = 0; id < graph.size(); ++id) signs_.push_back(of_node(graph[{id}]));
}

bool KnownSigns::may_cancel(Expr e) const {
  if (!is_sum(graph_[e].op)) return false;
  const auto [a, b] = of_terms(graph_[e]);
  return multiplied_signs(a, b).negative;
}

std::array<PossibleSigns, 2> KnownSigns::of_terms(const Node& sum) const {
  const auto [a, b, c] = sum.args;
  if (sum.op == Op::fma) return {of_product(a, b), signs_[c.id]};
  return {signs_[a.id], sum.op == Op::add ? signs_[b.id] : negated_signs(signs_[b.id])};
}

PossibleSigns KnownSigns::of_product(Expr a, Expr b) const {
  if (a == b) return squared_signs(signs_[a.id]);
  if (const auto factor = factor_beside_square(graph_, a, b))
    return multiplied_signs(signs_[factor->id], squared_signs(signs_[b.id]));
  return multiplied_signs(signs_[a.id], signs_[b.id]);
}

PossibleSigns KnownSigns::of_power(Expr base, Expr exponent) const {
  const PossibleSigns x = signs_[base.id];
  const auto n = graph_.constant_value(exponent);
  if (!n) return {x.negative, x.zero, true};
  return std::abs(std::fmod(*n, 2)) == 1 ? x : squared_signs(x);
}

PossibleSigns KnownSigns::of_node(const Node& node) const {
  if (node.op == Op::constant) return {!(node.value >= 0), node.value == 0, !(node.value <= 0)};
  if (node.op == Op::symbol) return {};
  const PossibleSigns a = signs_[node.args[0].id], b = signs_[node.args[1].id];
  switch (node.op) {
    case Op::negate: return negated_signs(a);
    case Op::reciprocal:
    case Op::sign:
    case Op::cbrt:
    case Op::expm1:
    case Op::log1p:
    case Op::atan:
    case Op::sinh:
    case Op::tanh:
    case Op::asinh:
    case Op::erf: return a;
    case Op::abs:
    case Op::sqrt: return squared_signs(a);
    case Op::exp:
    case Op::cosh: return {false, false, true};
    case Op::add:
    case Op::subtract:
    case Op::fma: {
      const auto [x, y] = of_terms(node);
      return {x.negative || y.negative, (x.zero && y.zero) || multiplied_signs(x, y).negative,
              x.positive || y.positive};
    }
    case Op::multiply: return of_product(node.args[0], node.args[1]);
    case Op::divide: return multiplied_signs(a, b);
    case Op::power: return of_power(node.args[0], node.args[1]);
    case Op::min: return {a.negative || b.negative, a.zero || b.zero, a.positive && b.positive};
    case Op::max: return {a.negative && b.negative, a.zero || b.zero, a.positive || b.positive};
    case Op::select: return either_signs(b, signs_[node.args[2].id]);
    default: return {};
  }
}

}  // namespace twinleap
