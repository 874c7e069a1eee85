#include "model/scales.hpp"

#include <algorithm>
#include <cmath>

#include "formula/derivative.hpp"
#include "formula/rounding.hpp"
#include "model/switches.hpp"

namespace twinleap {
namespace {

/// The search for groups takes a time that grows with the cube of the variables.
constexpr std::size_t most_grouped_variables = 32, largest_group = 8;

/// Odd units show in a job's numbers, and a variable's size is a product of a few of those.
Expr least_size(Model& model) {
  Graph& graph = model.graph;
  const std::vector<Expr> moving = variables_and_time(model);
  Readers moves(graph, moving);
  std::vector<Expr> formulas = of_variables(model, &Variable::rate);
  for (const Measure& measure : model.measures) {
    if (is_integrated(model, measure)) formulas.push_back(measure.formula);
  }
  std::set<Expr> numbers{graph.subtract(model.until, model.from)};
  for (const Variable& variable : model.variables) numbers.insert(variable.initial);
  for (const Expr e : formulas) {
    if (!moves(e)) numbers.insert(e);
  }
  for (const Expr e : graph.reachable(formulas)) {
    const Node node = graph[e];
    if (!moves(e) || reads_array(node.op)) continue;
    std::copy_if(node.args.begin(), node.args.end(), std::inserter(numbers, numbers.end()),
                 [&](Expr argument) { return !moves(argument); });
  }
  const Expr one = graph.constant(1);
  for (const DataFunction& function : model.data)
    numbers.insert({data_entry(graph, function.sizes, {}), data_entry(graph, function.sizes, one)});
  Expr of_all = one, of_member = one;
  for (const Expr number : numbers) {
    const Expr size = graph.apply(Op::abs, number);
    const Expr oddness = graph.apply(Op::min, size, graph.divide(one, size));
    Expr& smallest = graph.constant_value(number) ? of_all : of_member;
    smallest = graph.apply(Op::min, smallest, graph.apply(Op::select, oddness, oddness, one));
  }
  const Expr smallest = graph.apply(Op::min, of_all, of_member);
  return graph.multiply(graph.multiply(graph.constant(1e-6), smallest), graph.multiply(smallest, smallest));
}

/// A size of 0 tells nothing, and an ordinary one counts as 1.
Expr unit_for(Graph& graph, Expr size) {
  const Expr small =
      graph.multiply(graph.apply(Op::less, {}, size), graph.apply(Op::less, size, graph.constant(1.0 / 16)));
  return graph.apply(Op::select, small, size, graph.constant(1));
}

Scales::Unit unit_of(Model& model, Expr size) {
  Graph& graph = model.graph;
  const Expr first = unit_for(graph, at_start(model, size));
  return {first, unit_for(graph, graph.apply(Op::max, first, size))};
}

/// Tells which rates vanish when some variables do.
class Vanishing {
 public:
  explicit Vanishing(const Model& model)
      : model_(model), nodes_(model.graph.reachable(of_variables(model, &Variable::rate))) {}

  /// The largest part of the set whose rates are 0 while all of it is.
  std::vector<std::size_t> closed_part(std::vector<std::size_t> set) {
    for (std::size_t before = 0; set.size() != before;) {
      before = set.size();
      zero_.assign(model_.graph.size(), false);
      for (const std::size_t v : set) zero_[model_.variables[v].symbol.id] = true;
      for (const Expr e : nodes_) zero_[e.id] = zero_[e.id] || is_zero(e);
      std::erase_if(set, [&](std::size_t v) { return !zero_[model_.variables[v].rate.id]; });
    }
    return set;
  }

 private:
  bool is_zero(Expr e) const {
    const Node& node = model_.graph[e];
    const auto [a, b, c] = node.args;
    constexpr std::array odd{Op::negate, Op::abs,  Op::sqrt, Op::cbrt, Op::expm1, Op::log1p, Op::sin, Op::tan,
                             Op::asin,   Op::atan, Op::sinh, Op::tanh, Op::asinh, Op::atanh, Op::erf};
    switch (node.op) {
      case Op::constant: return node.value == 0;
      case Op::add:
      case Op::subtract:
      case Op::min:
      case Op::max: return zero_[a.id] && zero_[b.id];
      case Op::multiply: return zero_[a.id] || zero_[b.id];
      case Op::divide: return zero_[a.id] && !zero_[b.id];
      case Op::power: return zero_[a.id] && model_.graph.constant_value(b).value_or(1) > 0;
      case Op::select: return zero_[b.id] && zero_[c.id];
      default: return zero_[a.id] && std::count(odd.begin(), odd.end(), node.op) > 0;
    }
  }

  const Model& model_;
  std::vector<Expr> nodes_;
  std::vector<bool> zero_;
};

std::vector<std::vector<std::size_t>> vanishing_groups(const Model& model) {
  const auto has = [](const std::vector<std::size_t>& set, std::size_t v) {
    return std::binary_search(set.begin(), set.end(), v);
  };
  std::vector<std::size_t> moving;
  for (std::size_t v = 0; v < model.variables.size(); ++v) {
    if (!model.graph.is_zero(model.variables[v].rate)) moving.push_back(v);
  }
  Vanishing vanishing(model);
  const std::vector<std::size_t> all = vanishing.closed_part(moving);
  const std::vector<Expr> rates = of_variables(model, &Variable::rate);
  Readers reads_time(model.graph, {&model.time, 1});
  const bool driven = !model.events.empty() || std::any_of(rates.begin(), rates.end(), std::ref(reads_time));

  std::vector<std::vector<std::size_t>> groups(model.variables.size());
  for (const std::size_t v : all) {
    groups[v] = vanishing.closed_part({v});
    if (!groups[v].empty() || all.size() > most_grouped_variables) continue;
    std::vector<std::size_t> group = all;
    for (const std::size_t other : all) {
      std::vector<std::size_t> fewer = group;
      if (other == v || std::erase(fewer, other) == 0) continue;
      fewer = vanishing.closed_part(fewer);
      if (has(fewer, v)) group = fewer;
    }
    // A whole system that has come to rest stays there, unless something drives it.
    if (group.size() <= largest_group && (group.size() < moving.size() || driven)) groups[v] = group;
  }
  for (std::vector<std::size_t>& group : groups) {
    const auto is_alone = [&](std::size_t member) { return groups[member].empty(); };
    if (std::any_of(group.begin(), group.end(), is_alone)) group.clear();
  }
  return groups;
}

}  // namespace

bool integrands_read_time(const Model& model) {
  Readers reads_time(model.graph, {&model.time, 1});
  const auto of_rate = [&](const Component& component) { return reads_time(component.rate); };
  const auto of_mean = [&](const Measure& measure) { return reads_time(measure.integrand); };
  return std::any_of(model.flow.state.begin(), model.flow.state.end(), of_rate) ||
         std::any_of(model.measures.begin(), model.measures.end(), of_mean);
}

bool has_floors(const Model& model) {
  const auto integrated = [&](const Measure& measure) { return is_integrated(model, measure); };
  return model.tolerance && (model.tolerance->scaled || integrands_read_time(model) ||
                             std::any_of(model.measures.begin(), model.measures.end(), integrated));
}

Scales find_scales(Model& model) {
  Graph& graph = model.graph;
  Expr largest, energy;
  for (const Variable& variable : model.variables) {
    if (model.step && !graph.is_zero(variable.rate))
      largest = graph.apply(Op::max, largest, graph.apply(Op::abs, variable.symbol));
  }
  if (model.hamiltonian && !model.method.estimates_error())
    energy = rounding_bounds(graph, {&*model.hamiltonian, 1}, of_variables(model, &Variable::symbol)).front();
  Scales scales{least_size(model), unit_of(model, largest), unit_of(model, energy), vanishing_groups(model)};
  for (std::size_t v = 0; v < model.variables.size(); ++v) {
    const bool is_set = std::any_of(model.events.begin(), model.events.end(),
                                    [&](const Event& e) { return e.set.contains(v); });
    const bool watched =
        model.tolerance && model.tolerance->scaled && scales.vanishes_with[v].size() == 1 && !is_set;
    const Expr symbol = model.variables[v].symbol, zero;
    const Expr slope = watched ? derivative(graph, model.flow.rates[v], symbol) : Expr{};
    const Expr growth = graph.substitute({&slope, 1}, {&symbol, 1}, {&zero, 1}).front();
    scales.regrowth.push_back(graph.constant_value(growth) ? Expr{} : growth);
  }
  return scales;
}

}  // namespace twinleap
