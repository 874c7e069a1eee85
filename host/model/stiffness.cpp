#include "model/stiffness.hpp"

#include <cmath>
#include <iterator>

#include "algebra/program.hpp"
#include "model/elimination.hpp"

namespace twinleap {

bool may_turn_stiff(const Model& model) {
  constexpr std::size_t most_entries = 1 << 14, most_slopes = Graph::max_size / 8;
  // In a flow that keeps volumes, whatever decays quickly has a partner that grows as quickly.
  if (model.hamiltonian) return false;
  const Program rates = extract_program(model.graph, of_variables(model, &Variable::rate));
  Sparsity of_symbols(model.graph.symbol_count()), reads(rates.graph.size()), jacobian;
  for (std::size_t v = 0; v < model.variables.size(); ++v) {
    if (!model.graph.is_zero(model.variables[v].rate))
      of_symbols[model.graph[model.variables[v].symbol].symbol] = {v};
  }
  std::size_t slopes = 0;
  for (const Expr e : rates.graph.reachable(rates.roots)) {
    const Node& node = rates.graph[e];
    if (node.op == Op::symbol) reads[e.id] = of_symbols[node.symbol];
    std::size_t widest = 0;
    for (int i = 0; i < arity(node.op); ++i) {
      std::vector<std::size_t> either;
      std::ranges::set_union(reads[e.id], reads[node.args[i].id], std::back_inserter(either));
      reads[e.id] = std::move(either);
      widest += reads[node.args[i].id].size();
    }
    // A sum passes on the slope of a variable that only one of its terms reads.
    const bool is_sum = node.op == Op::add || node.op == Op::subtract;
    slopes += is_sum ? widest - reads[e.id].size() : reads[e.id].size();
    if (slopes > most_slopes) return false;
  }
  bool changes_volumes = false;
  for (std::size_t v = 0; v < rates.roots.size(); ++v) {
    jacobian.push_back(reads[rates.roots[v].id]);
    changes_volumes = changes_volumes || std::ranges::binary_search(jacobian.back(), v);
  }
  return changes_volumes && Elimination(jacobian).columns.size() <= most_entries;
}

double slow_bend(const Tolerance& tolerance) {
  // A Rosenbrock step may move a variable by about the tolerance's fifth root, and a slow one moves it by a
  // quarter of that. At the limit of stability, the explicit stepper's own noise bends the orbit too.
  constexpr double noise = 32, most = 0.05;
  const double strictness = tolerance.strictness();
  return std::min(noise + std::pow(strictness, -0.6) / 16, most / strictness);
}

bool may_hide_oscillations(const Model& model) {
  const auto moving = std::ranges::count(model.flow.state, false, &Component::conserved);
  return model.tolerance && !model.max_step && static_cast<std::size_t>(moving) > most_paired_variables;
}

FormulaMatrix sums_of_pairs(Graph& graph, const FormulaMatrix& jacobian) {
  const std::size_t size = jacobian.size();
  if (size > most_paired_variables) return {};
  // The second additive compound (Muldowney 1990): how the flow changes areas.
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t j = 0; j < size; ++j)
    for (std::size_t i = 0; i < j; ++i) pairs.emplace_back(i, j);
  FormulaMatrix compound;
  for (const auto& [i, j] : pairs) {
    std::vector<Expr>& row = compound.emplace_back();
    for (const auto& [k, l] : pairs) {
      const Expr kept = graph.add(j == l ? jacobian[i][k] : Expr{}, i == k ? jacobian[j][l] : Expr{});
      const Expr turned = graph.add(j == k ? jacobian[i][l] : Expr{}, i == l ? jacobian[j][k] : Expr{});
      row.push_back(graph.subtract(kept, turned));
    }
  }
  return compound;
}

std::vector<Expr> with_time_of_state(const Model& model, Graph& graph, std::span<const Expr> formulas) {
  const auto elapsed = model.flow.elapsed;
  if (!elapsed) return {formulas.begin(), formulas.end()};
  const std::vector<Expr> parts = copy_formulas(
      model.graph, std::array{model.time, model.from, model.flow.state[*elapsed].symbol}, graph);
  const Expr time = graph.add(parts[1], parts[2]);
  return graph.substitute(formulas, {parts.data(), 1}, {&time, 1});
}

}  // namespace twinleap
