#include "formula/evaluator.hpp"

namespace twinleap {

Evaluator::Evaluator(const Graph& graph, std::span<const Expr> roots)
    : results_(roots.size()), data_(graph.data) {
  std::unordered_map<std::uint32_t, std::uint32_t> place;
  for (const Expr e : graph.reachable(roots)) {
    Node node = graph[e];
    for (int i = 0; i < arity(node.op); ++i) node.args[i].id = place.at(node.args[i].id);
    place.emplace(e.id, nodes_.size());
    nodes_.push_back(node);
  }
  for (const Expr root : roots) roots_.push_back(place.at(root.id));
  values_.resize(nodes_.size());
}

std::span<const double> Evaluator::operator()(std::span<const double> symbols) {
  double* const values = values_.data();
  double* next = values;
  for (const Node& node : nodes_) {
    const double a = values[node.args[0].id], b = values[node.args[1].id];
    switch (node.op) {  // the commonest need no call
      case Op::constant: *next = node.value; break;
      case Op::symbol: *next = symbols[node.symbol]; break;
      case Op::negate: *next = -a; break;
      case Op::add: *next = a + b; break;
      case Op::subtract: *next = a - b; break;
      case Op::multiply: *next = a * b; break;
      case Op::divide: *next = a / b; break;
      case Op::data_piece:
      case Op::data_entry:
        if (data_) {
          *next = (node.op == Op::data_piece ? piece_of : entry_of)((*data_)[static_cast<std::size_t>(b)], a);
          break;
        }
        [[fallthrough]];
      default: *next = evaluate(node.op, a, b, values[node.args[2].id]);
    }
    ++next;
  }
  for (std::size_t i = 0; i < roots_.size(); ++i) results_[i] = values[roots_[i]];
  return results_;
}

}  // namespace twinleap
