#include "model/repetition.hpp"

#include <cmath>

#include "formula/derivative.hpp"
#include "formula/rounding.hpp"
#include "model/switches.hpp"

namespace twinleap {
namespace {

bool ignores_turns(Op op) { return op == Op::sin || op == Op::cos || op == Op::tan; }

/// The nodes that the roots reach without passing through one that `hides` its arguments.
template <class Hides>
std::vector<Expr> exposed_nodes(const Graph& graph, std::span<const Expr> roots, Hides hides) {
  std::set<Expr> exposed(roots.begin(), roots.end());
  std::vector<Expr> nodes = graph.reachable(roots);
  std::for_each(nodes.rbegin(), nodes.rend(), [&](Expr e) {
    const Node& node = graph[e];
    if (exposed.contains(e) && !hides(node.op))
      exposed.insert(node.args.begin(), node.args.begin() + arity(node.op));
  });
  std::erase_if(nodes, [&](Expr e) { return !exposed.contains(e); });
  return nodes;
}

/// Whether a formula changes only through floor or ceil, and so in whole steps.
bool is_staircase(const Graph& graph, Expr formula, Readers& changes) {
  const auto rounds = [](Op op) { return op == Op::floor || op == Op::ceil; };
  const std::vector<Expr> nodes =
      exposed_nodes(graph, {&formula, 1}, [&](Op op) { return rounds(op) || op == Op::sign; });
  return std::any_of(nodes.begin(), nodes.end(), [&](Expr e) { return changes(e) && rounds(graph[e].op); }) &&
         std::none_of(nodes.begin(), nodes.end(),
                      [&](Expr e) { return changes(e) && graph[e].op == Op::symbol; });
}

/// Of mod(a, m), or a - m round(a/m) and the like, the a. Any other node stays.
Expr without_mod(const Graph& graph, Expr e, Readers& changes) {
  const auto [a, turns, c] = graph[e].args;
  return graph[e].op == Op::subtract && is_staircase(graph, turns, changes) ? a : e;
}

/// The y and x of an atan2, or of an atan(y/x).
std::optional<std::array<Expr, 2>> point_of(const Graph& graph, Expr e, Readers& changes) {
  const bool of_ratio = graph[e].op == Op::atan && graph[graph[e].args[0]].op == Op::divide;
  const Node& node = of_ratio ? graph[graph[e].args[0]] : graph[e];
  if (of_ratio ? !changes(node.args[1]) : node.op != Op::atan2) return std::nullopt;
  return std::array{node.args[0], node.args[1]};
}

/// The formula without the `mod`s that wrap it, and with each atan2 read from a new symbol.
Expr unwrapped(Model& model, Expr formula, std::map<Expr, std::array<Expr, 2>>& points) {
  Graph& graph = model.graph;
  Readers changes(model.graph, variables_and_time(model));
  const auto hides = [](Op op) { return ignores_turns(op) || op == Op::atan2 || op == Op::atan; };
  std::map<Expr, Expr> replaced;
  for (const Expr e : exposed_nodes(graph, {&formula, 1}, hides)) {
    Node node = graph[e];
    Expr& result = replaced[e] = e;
    if (!changes(e) || node.op == Op::symbol) continue;
    if (const auto point = point_of(graph, e, changes)) {
      points[result = graph.new_symbol()] = *point;
    } else if (const Expr inner = without_mod(graph, e, changes); inner != e) {
      result = replaced.at(inner);
    } else if (!hides(node.op)) {
      for (int i = 0; i < arity(node.op); ++i) node.args[i] = replaced.at(node.args[i]);
      result = graph.apply(node.op, node.args[0], node.args[1], node.args[2]);
    }
  }
  return replaced.at(formula);
}

Expr shift_at(Model& model, const Event& event, Expr angle) {
  std::vector<Expr> symbols, wrapped, whole;
  Readers changes(model.graph, variables_and_time(model));
  for (const auto& [variable, value] : event.set) {
    symbols.push_back(model.variables[variable].symbol);
    wrapped.push_back(value);
    whole.push_back(without_mod(model.graph, value, changes));
  }
  if (wrapped == whole) return {};
  const Expr after = model.graph.substitute({&angle, 1}, symbols, wrapped).front();
  return model.graph.subtract(after, model.graph.substitute({&angle, 1}, symbols, whole).front());
}

/// A fixed step is taken to be as good as a moderate tolerance.
double relative_error(const Model& model) {
  const double epsilon = number_type(model.precision).epsilon;
  return std::max(model.tolerance ? model.tolerance->strictness() : 1e-8, 4 * epsilon);
}

/// Adds the terms of a sum to `terms`, but for a plain +`variable`. Returns whether there was one.
bool take_out_of_sum(const Graph& graph, Expr sum, Expr variable, std::vector<Expr>& terms) {
  for (; graph[sum].op == Op::add || graph[sum].op == Op::subtract; sum = graph[sum].args[0]) {
    const auto [a, b, c] = graph[sum].args;
    const bool is_last = graph[sum].op == Op::add && b == variable;
    terms.push_back(is_last ? a : b);
    if (is_last) return true;
  }
  if (sum != variable) terms.push_back(sum);
  return sum == variable;
}

}  // namespace

Winding winding_of(Model& model, Expr angle) {
  Graph& graph = model.graph;
  Winding winding{.limit = std::min(0.25, 2 * std::pow(relative_error(model), 0.3)),
                  .noise = relative_error(model)};
  std::map<Expr, std::array<Expr, 2>> points;
  winding.angle[0] = unwrapped(model, angle, points);
  std::vector<Expr> symbols = variables_and_time(model), changes = model.flow.rates;
  changes.push_back(graph.constant(1));
  for (const auto& [part, point] : points) {
    const std::vector<Expr> velocity = along_orbit(model, point, model.flow.rates);
    const std::vector<Expr> acceleration = along_orbit(model, velocity, model.flow.rates);
    winding.points.insert(winding.points.end(),
                          {point[0], point[1], velocity[0], velocity[1], acceleration[0], acceleration[1]});
    const Expr rate = graph.new_symbol(), bend = graph.new_symbol();
    winding.symbols.insert(winding.symbols.end(), {part, rate, bend});
    symbols.insert(symbols.end(), {part, rate});
    changes.insert(changes.end(), {rate, bend});
  }
  for (std::size_t order = 1; order < winding.angle.size(); ++order)
    winding.angle[order] =
        directional_derivative(graph, {&winding.angle[order - 1], 1}, symbols, changes).front();
  winding.rounding = rounding_bounds(graph, {winding.angle.data(), 1}, symbols).front();
  for (const Event& event : model.events) winding.shifts.push_back(shift_at(model, event, winding.angle[0]));
  return winding;
}

void share_among_angles(Model& model) {
  Graph& graph = model.graph;
  std::vector<Expr*> derivatives;
  for (Measure& measure : model.measures) {
    Winding& winding = measure.winding;
    for (Expr& formula : winding.points) derivatives.push_back(&formula);
    if (measure.kind->windows > 0 && winding.points.empty())
      derivatives.insert(derivatives.end(), {&winding.angle[1], &winding.angle[2]});
  }
  std::erase_if(derivatives, [&](const Expr* formula) { return arity(graph[*formula].op) == 0; });
  std::vector<Expr> formulas;
  formulas.reserve(derivatives.size());
  for (const Expr* formula : derivatives) formulas.push_back(*formula);

  auto& [first, second] = model.flow.of_angles;
  const std::set<Expr> rates(model.flow.rates.begin(), model.flow.rates.end());
  for (const Expr e : graph.reachable(formulas)) {
    if (arity(graph[e].op) == 0 || !rates.contains(e)) continue;
    first.formulas.push_back(e);
    first.symbols.push_back(graph.new_symbol());
  }
  second.formulas = graph.substitute(formulas, first.formulas, first.symbols);
  for (Expr* formula : derivatives) *formula = second.symbols.emplace_back(graph.new_symbol());
}

Recurrence recurrence_of(Model& model) {
  const Graph& graph = model.graph;
  std::vector<Expr> formulas = of_variables(model, &Variable::rate);
  std::set<std::size_t> is_set;
  for (const Event& event : model.events) {
    formulas.insert(formulas.end(), {event.crossing.surface, event.condition});
    for (const auto& [variable, value] : event.set) {
      is_set.insert(variable);
      if (!take_out_of_sum(graph, value, model.variables[variable].symbol, formulas))
        formulas.push_back(model.variables[variable].symbol);
    }
  }
  const std::vector<Expr> nodes = exposed_nodes(graph, formulas, ignores_turns),
                          all = graph.reachable(formulas);
  const std::set<Expr> read_plainly(nodes.begin(), nodes.end()), read(all.begin(), all.end());

  Recurrence recurrence{.noise = std::clamp(30 * relative_error(model), 1e-8, 1e-3)};
  std::vector<Expr> angles;
  for (std::size_t v = 0; v < model.variables.size(); ++v) {
    const Variable& variable = model.variables[v];
    if (graph.is_zero(variable.rate) && !is_set.contains(v)) continue;
    if (read.contains(variable.symbol) && !read_plainly.contains(variable.symbol)) {
      angles.push_back(variable.symbol);
    } else {
      // A variable that nothing reads may drift.
      const bool drifts = !read.contains(variable.symbol) && !is_set.contains(v);
      recurrence.values.push_back(drifts ? model.flow.rates[v] : variable.symbol);
    }
  }
  recurrence.first_phase = recurrence.values.size();

  // A network has a sine for each pair. Past the first few, only those that bring a new angle are taken.
  constexpr std::size_t few = 16;
  std::set<Expr> unseen(angles.begin(), angles.end()), phases;
  Readers reads_angles(graph, angles);
  for (const Expr e : nodes) {
    const Expr phase = graph[e].args[0];
    if (!ignores_turns(graph[e].op) || !reads_angles(phase) || phases.contains(phase)) continue;
    bool is_news = phases.size() < few;
    for (const Expr part : graph.reachable({&phase, 1})) is_news = unseen.erase(part) > 0 || is_news;
    if (is_news) recurrence.values.push_back(*phases.insert(phase).first);
  }
  return recurrence;
}

std::size_t notes_needed(const Measure& measure) {
  if (measure.kind->compares_states) return 6 + 3 * measure.recurrence.values.size();
  const std::size_t windows = measure.kind->windows;
  return windows == 0 ? 0 : 6 + 4 * windows + measure.winding.symbols.size() / 3 * 5;
}

}  // namespace twinleap
