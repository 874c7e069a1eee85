#include "model/plateau.hpp"

#include <map>

namespace twinleap {

Plateau plateau_of(Graph& graph, Expr frozen, const NodeTest& changes, const NodeTest& reads_modes) {
  const Expr always = graph.constant(1);
  std::map<Expr, Plateau> found{{Expr{}, {always, {}}}};
  for (const Expr e : graph.reachable({&frozen, 1})) {
    if (!changes(e) || !reads_modes(e)) {
      found[e] = changes(e) ? Plateau{} : Plateau{always, e};
      continue;
    }
    const Node node = graph[e];
    const Plateau a = found.at(node.args[0]), b = found.at(node.args[1]), c = found.at(node.args[2]);
    const Expr of_rest = node.op == Op::select ? graph.apply(Op::select, a.height, b.is_on, c.is_on)
                                               : graph.multiply(b.is_on, c.is_on);
    Plateau& own = found[e] = {graph.multiply(a.is_on, of_rest)};
    if (!graph.is_zero(own.is_on)) own.height = graph.apply(node.op, a.height, b.height, c.height);
    // A factor that is switched off makes one at 0, as in x*(x > 0).
    for (int i = 0; node.op == Op::multiply && i < 2; ++i) {
      if (changes(node.args[i]) || !reads_modes(node.args[i])) continue;
      own = {graph.apply(Op::select, node.args[i], own.is_on, always),
             graph.apply(Op::select, node.args[i], own.height, {})};
    }
  }
  return found.at(frozen);
}

}  // namespace twinleap
