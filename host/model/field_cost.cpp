#include "model/field_cost.hpp"

#include <cmath>

#include "model/tangents.hpp"

namespace twinleap {
namespace {

/// Arithmetic is cheaper than it is written, since the optimiser fuses products and shares divisions.
double guessed_cost(const Graph& graph, const Node& node) {
  constexpr double root = 12, function = 24;
  switch (node.op) {
    case Op::constant:
    case Op::symbol:
    case Op::negate: return 0;
    case Op::reciprocal:
    case Op::divide: return 2;
    case Op::sqrt: return root;
    case Op::sin:
    case Op::cos: return 14;
    case Op::power: {
      const double exponent = graph.constant_value(node.args[1]).value_or(0.1);
      return std::fmod(exponent, 1) == 0 ? 1 : std::fmod(exponent, 0.25) == 0 ? root : 2 * function;
    }
    default: return (node.op >= Op::cbrt && node.op <= Op::erf) || node.op == Op::atan2 ? function : 0.5;
  }
}

/// A function's slope mostly comes from its value.
double guessed_slope_cost(const Node& node, double cost) {
  return cost > 2 ? 5 : node.op == Op::multiply || node.op == Op::divide ? 2.5 * cost : 1.5 * cost;
}

bool is_a_switch(Op op) { return (op >= Op::abs && op <= Op::ceil) || (op >= Op::min && op != Op::fma); }

}  // namespace

FieldCost rough_field_cost(const Model& model) {
  enum Reads : std::uint8_t { nothing, time, state };
  const Graph& graph = model.graph;
  const auto vectors = static_cast<double>(tangent_count(model));
  FieldCost cost{.places = vectors * static_cast<double>(model.variables.size())};
  std::vector<Reads> reads(graph.size(), nothing);
  reads[model.time.id] = model.method.time_transform ? state : time;
  for (const Variable& variable : model.variables) {
    if (graph.is_zero(variable.rate)) continue;
    reads[variable.symbol.id] = state;
    ++cost.places;
  }
  for (const Expr e : graph.reachable(of_variables(model, &Variable::rate))) {
    const Node& node = graph[e];
    for (const Expr arg : node.args) reads[e.id] = std::max(reads[e.id], reads[arg.id]);
    if (reads[e.id] == time && (node.op == Op::sin || node.op == Op::cos)) {
      ++cost.sinusoids;
    } else if (reads[e.id] != nothing) {
      const double own = guessed_cost(graph, node), of_vectors = reads[e.id] == state ? 0.5 * vectors : 0;
      cost.operations += own + of_vectors;
      cost.slopes += guessed_slope_cost(node, own) + 2 * of_vectors;
      cost.has_switches = cost.has_switches || is_a_switch(node.op);
    }
  }
  return cost;
}

}  // namespace twinleap
