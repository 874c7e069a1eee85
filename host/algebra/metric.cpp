#include "algebra/metric.hpp"

#include <algorithm>
#include <stdexcept>

#include "algebra/accuracy.hpp"
#include "algebra/inverse.hpp"
#include "algebra/passes.hpp"
#include "algebra/rational.hpp"
#include "formula/derivative.hpp"

namespace twinleap {
namespace {

/// Fixed, for fixed_nodes, is every symbol but these.
FixedSymbols all_symbols_but(const Graph& graph, std::span<const Expr> symbols) {
  FixedSymbols others(graph.symbol_count(), true);
  for (const Expr s : symbols) others[graph[s].symbol] = false;
  return others;
}

FormulaMatrix metric_tensor(Graph& graph, Expr line_element, std::span<const Expr> differentials) {
  std::vector<Expr> lower = gradient(graph, graph.multiply(graph.constant(0.5), line_element), differentials);
  FormulaMatrix g;
  for (const Expr row : lower) g.push_back(gradient(graph, row, differentials));
  const std::vector<bool> is_coefficient = fixed_nodes(graph, all_symbols_but(graph, differentials));
  for (std::size_t i = 0; i < g.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      g[i][j] = g[j][i];
      if (!is_coefficient[g[i][j].id])
        throw std::domain_error("the line element is not quadratic in the differentials");
    }
  }
  lower.push_back(line_element);
  for (const Expr at_rest : graph.substitute(lower, differentials, std::vector<Expr>(differentials.size())))
    if (!graph.is_zero(at_rest))
      throw std::domain_error("the line element is not quadratic: a term has fewer than two differentials");
  return g;
}

/// The largest parts of the line element that hold no differential.
std::vector<Expr> written_coefficients(const Graph& graph, Expr line_element,
                                       std::span<const Expr> differentials) {
  const std::vector<bool> is_coefficient = fixed_nodes(graph, all_symbols_but(graph, differentials));
  std::vector<Expr> found;
  for (const Expr e : graph.reachable({&line_element, 1}))
    for (const Expr arg : graph[e].args)
      if (!is_coefficient[e.id] && is_coefficient[arg.id]) found.push_back(arg);
  return found;
}

/// Half the quadratic form whose upper triangle, row by row, is `entries`.
Expr half_quadratic_form(Graph& graph, std::span<const Expr> entries, std::span<const Expr> momenta) {
  Expr sum;
  auto entry = entries.begin();
  for (std::size_t i = 0; i < momenta.size(); ++i) {
    for (std::size_t j = i; j < momenta.size(); ++j, ++entry) {
      if (graph.is_zero(*entry)) continue;
      const Expr pair = graph.multiply(momenta[i], momenta[j]);
      sum = graph.add(sum, graph.multiply(*entry, graph.multiply(graph.constant(i == j ? 0.5 : 1), pair)));
    }
  }
  return sum;
}

/// For a sum of w_a (E_ai dx^i)^2, with as many squares as coordinates, H is again a sum of squares.
/// It is only a guess until it has been compared with the inverse metric: other terms go unnoticed here.
std::optional<Expr> hamiltonian_of_squares(Graph& graph, Expr line_element,
                                           std::span<const Expr> differentials,
                                           std::span<const Expr> momenta) {
  const std::size_t n = momenta.size();
  const std::vector<bool> is_coefficient = fixed_nodes(graph, all_symbols_but(graph, differentials));
  std::vector<Expr> squares;
  for (const Expr e : graph.reachable({&line_element, 1}))
    if (!is_coefficient[e.id] && graph[e].op == Op::power && graph[graph[e].args[1]].value == 2)
      squares.push_back(e);
  if (squares.size() != n || n > largest_by_cofactors) return std::nullopt;

  FormulaMatrix forms;
  for (const Expr square : squares) forms.push_back(gradient(graph, graph[square].args[0], differentials));
  const auto [cofactors, determinant] = cofactors_of(graph, forms);
  const Expr twice_squared = graph.multiply(graph.multiply(determinant, determinant), graph.constant(2));
  std::vector<Expr> values = gradient(graph, line_element, squares);
  for (Expr& weight : values) weight = graph.divide(graph.constant(1), graph.multiply(weight, twice_squared));
  for (const std::vector<Expr>& row : cofactors) values.insert(values.end(), row.begin(), row.end());
  const std::vector<Expr> written = written_coefficients(graph, line_element, differentials);
  values = lowest_terms(graph, values, written).value_or(values);

  Expr sum;
  for (std::size_t a = 0; a < n; ++a) {
    Expr component;
    for (std::size_t i = 0; i < n; ++i)
      component = graph.add(component, graph.multiply(values[n + a * n + i], momenta[i]));
    sum = graph.add(sum, graph.multiply(values[a], graph.multiply(component, component)));
  }
  if (graph.depends_on(sum, differentials)) return std::nullopt;
  const Program cancelled = simplify(extract_program(graph, {&sum, 1}), {}, {});  // the determinant's powers
  return copy_formulas(cancelled.graph, cancelled.roots, graph)[0];
}

/// The cheapest form that is as accurate as the plain one.
Expr best_hamiltonian(const Graph& graph, Expr plain, std::span<const Expr> others) {
  const auto cost = [](const Program& h) {
    return program_cost(expand_powers(simplify(h, {}, {}), {}), {}).operations;
  };
  const Program written = extract_program(graph, {&plain, 1});
  const AccuracyGuard guard(written);
  Expr best = plain;
  // Lowest terms earn some credit: they differentiate better, and a time transformation cancels against them.
  double lowest_cost = 1.5 * cost(written);
  for (const Expr other : others) {
    const Program candidate = extract_program(graph, {&other, 1});
    const double price = cost(candidate);
    if (price >= lowest_cost || !guard.accepts(candidate)) continue;
    best = other;
    lowest_cost = price;
  }
  return best;
}

}  // namespace

Expr hamiltonian_of_metric(Graph& graph, Expr line_element, std::span<const Expr> differentials,
                           std::span<const Expr> momenta) {
  const auto inverse = symmetric_inverse(graph, metric_tensor(graph, line_element, differentials));
  if (!inverse) throw std::domain_error("the metric is degenerate: its determinant is 0 everywhere");
  std::vector<Expr> entries;
  for (std::size_t i = 0; i < inverse->size(); ++i)
    entries.insert(entries.end(), (*inverse)[i].begin() + static_cast<long>(i), (*inverse)[i].end());
  const Expr plain = half_quadratic_form(graph, entries, momenta);

  std::vector<Expr> others;
  if (const auto lowest =
          lowest_terms(graph, entries, written_coefficients(graph, line_element, differentials)))
    others.push_back(half_quadratic_form(graph, *lowest, momenta));
  if (const auto squares = hamiltonian_of_squares(graph, line_element, differentials, momenta))
    others.push_back(*squares);
  return best_hamiltonian(graph, plain, others);
}

}  // namespace twinleap
