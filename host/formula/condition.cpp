#include "formula/parser.hpp"

namespace twinleap {
namespace {

/// What is known of a node as a truth value.
struct TruthValue {
  std::optional<Expr> margin;  ///< Empty for a number, and where an equality is involved.
  bool tests_equality = false;
};

TruthValue truth_value(Graph& graph, const Node& node, const std::vector<TruthValue>& known) {
  const auto [a, b, c] = node.args;
  const auto combine = [&](Op op, Expr x, Expr y) -> TruthValue {
    const TruthValue &left = known[x.id], &right = known[y.id];
    if (!left.margin || !right.margin) return {std::nullopt, left.tests_equality || right.tests_equality};
    if (op == Op::select) return {graph.apply(op, node.args[0], *left.margin, *right.margin)};
    return {graph.apply(op, *left.margin, *right.margin)};
  };
  switch (node.op) {
    case Op::constant:
      if (node.value != 0 && node.value != 1) return {};
      return {graph.constant(2 * node.value - 1)};
    case Op::less:
    case Op::less_equal: return {graph.subtract(b, a)};
    case Op::equal:
      if (const auto margin = known[a.id].margin; margin && graph.is_zero(b)) return {graph.negate(*margin)};
      return {std::nullopt, true};
    case Op::multiply:
    case Op::min: return combine(Op::min, a, b);
    case Op::max: return combine(Op::max, a, b);
    case Op::select: return combine(Op::select, b, c);
    default: return {};
  }
}

}  // namespace

Condition parse_condition(Graph& graph, std::string_view text, const Names& names) {
  const Expr holds = parse_formula(graph, text, names);
  std::vector<TruthValue> known(holds.id + 1);
  for (const Expr e : graph.reachable({&holds, 1})) known[e.id] = truth_value(graph, Node(graph[e]), known);
  const TruthValue& whole = known[holds.id];
  if (whole.margin) return {holds, *whole.margin};
  if (whole.tests_equality)
    throw FormulaError("a condition cannot test for equality, which a step would jump over", 0, text.size(),
                       "compare each part with '<' or '>'");
  throw FormulaError("this is a number, not a condition", 0, text.size(), "compare it, as in 'x > 0'");
}

}  // namespace twinleap
