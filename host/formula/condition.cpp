#include "formula/parser.hpp"

namespace twinleap {
namespace {

/// What a node is as a truth value. Of a node's parts, the latest kind here wins.
enum class Truth { comparison, number, equality };

Truth truth_of(const Graph& graph, const Node& node, const std::vector<Truth>& known, Equality equality) {
  const auto [a, b, c] = node.args;
  switch (node.op) {
    case Op::constant: return node.value == 0 || node.value == 1 ? Truth::comparison : Truth::number;
    case Op::less:
    case Op::less_equal: return Truth::comparison;
    case Op::equal: {
      const bool is_not = known[a.id] == Truth::comparison && graph.is_zero(b);
      return is_not || equality == Equality::allowed ? Truth::comparison : Truth::equality;
    }
    case Op::multiply:
    case Op::min:
    case Op::max: return std::max(known[a.id], known[b.id]);
    case Op::select: return std::max(known[b.id], known[c.id]);
    default: return Truth::number;
  }
}

}  // namespace

Expr parse_condition(Graph& graph, std::string_view text, const Names& names, Equality equality,
                     const IndexedNames& indexed) {
  const Expr holds = parse_formula(graph, text, names, indexed);
  std::vector<Truth> known(holds.id + 1);
  for (const Expr e : graph.reachable({&holds, 1})) known[e.id] = truth_of(graph, graph[e], known, equality);
  if (known[holds.id] == Truth::comparison) return holds;
  if (known[holds.id] == Truth::equality)
    throw FormulaError("a condition cannot test for equality, which a step would jump over", 0, text.size(),
                       "compare each part with '<' or '>'");
  throw FormulaError("this is a number, not a condition", 0, text.size(), "compare it, as in 'x > 0'");
}

}  // namespace twinleap
