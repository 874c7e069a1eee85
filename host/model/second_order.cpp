#include "model/second_order.hpp"

#include <algorithm>
#include <map>

namespace twinleap {
namespace {

enum class Degree { constant, linear, higher };

Degree of_product(Degree a, Degree b) {
  return a == Degree::constant ? b : b == Degree::constant ? a : Degree::higher;
}

/// By id: how a node depends on the `moving` variables. The time makes it `higher`.
std::vector<Degree> degrees_in(const Model& model, const std::map<Expr, std::size_t>& moving) {
  std::vector<Degree> degrees(model.graph.size(), Degree::constant);
  for (const Expr e : model.graph.reachable(of_variables(model, &Variable::rate))) {
    const Node& node = model.graph[e];
    const Degree a = degrees[node.args[0].id], b = degrees[node.args[1].id], c = degrees[node.args[2].id];
    Degree& degree = degrees[e.id];
    switch (node.op) {
      case Op::symbol:
        degree = e == model.time ? Degree::higher : moving.contains(e) ? Degree::linear : Degree::constant;
        break;
      case Op::negate:
      case Op::add:
      case Op::subtract: degree = std::max(a, b); break;
      case Op::multiply:
      case Op::fma: degree = std::max(of_product(a, b), c); break;
      case Op::divide: degree = b == Degree::constant ? a : Degree::higher; break;
      default: degree = std::max({a, b, c}) == Degree::constant ? Degree::constant : Degree::higher;
    }
  }
  return degrees;
}

Side opposite(Side side) { return side == Side::coordinate ? Side::momentum : Side::coordinate; }

/// Gives sides to variables such that none shares one with a variable that its rate reads.
class Colouring {
 public:
  Colouring(const Model& model, const std::map<Expr, std::size_t>& moving)
      : neighbours_(model.variables.size()), sides_(model.variables.size()) {
    for (const auto& [symbol, reader] : moving) {
      for (const Expr e : model.graph.reachable({&model.variables[reader].rate, 1})) {
        const auto read = moving.find(e);
        if (read == moving.end()) continue;
        neighbours_[reader].push_back(read->second);
        neighbours_[read->second].push_back(reader);
      }
    }
  }

  /// Returns whether this side, and all that follows from it, fits those given so far.
  bool give(std::size_t variable, Side side) {
    std::vector<std::pair<std::size_t, Side>> waiting{{variable, side}};
    while (!waiting.empty()) {
      const auto [next, wanted] = waiting.back();
      waiting.pop_back();
      if (sides_[next] == opposite(wanted)) return false;
      if (sides_[next]) continue;
      sides_[next] = wanted;
      for (const std::size_t other : neighbours_[next]) waiting.emplace_back(other, opposite(wanted));
    }
    return true;
  }

  std::optional<Side> side_of(std::size_t variable) const { return sides_[variable]; }

 private:
  std::vector<std::vector<std::size_t>> neighbours_;
  std::vector<std::optional<Side>> sides_;
};

}  // namespace

std::optional<std::vector<Side>> second_order_sides(const Model& model) {
  const std::vector<Variable>& variables = model.variables;
  std::map<Expr, std::size_t> moving;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (!model.graph.is_zero(variables[i].rate)) moving[variables[i].symbol] = i;
  }
  const std::vector<Degree> degrees = degrees_in(model, moving);
  Colouring colouring(model, moving);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (degrees[variables[i].rate.id] == Degree::higher && !colouring.give(i, Side::momentum))
      return std::nullopt;
  }
  std::vector<Side> sides;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    sides.push_back(colouring.side_of(i).value_or(variables[i].side));
    if (!colouring.give(i, sides.back())) return std::nullopt;
  }
  return sides;
}

}  // namespace twinleap
