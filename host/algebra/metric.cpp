#include "algebra/metric.hpp"

#include <stdexcept>

#include "formula/derivative.hpp"

namespace twinleap {

Expr hamiltonian_of_metric(Graph& graph, Expr line_element, std::span<const Expr> differentials,
                           std::span<const Expr> momenta) {
  const Expr half = graph.constant(0.5);
  std::vector<std::vector<Expr>> g;
  for (const Expr row : gradient(graph, graph.multiply(half, line_element), differentials))
    g.push_back(gradient(graph, row, differentials));
  for (const auto& row : g)
    for (const Expr entry : row)
      if (graph.depends_on(entry, differentials))
        throw std::domain_error("the line element is not quadratic in the differentials");
  std::vector<Expr> p(momenta.begin(), momenta.end());
  Expr twice;
  for (std::size_t k = 0; k < g.size(); ++k) {
    if (graph.is_zero(g[k][k])) throw std::domain_error("the metric is degenerate");
    twice = graph.add(twice, graph.divide(graph.multiply(p[k], p[k]), g[k][k]));
    for (std::size_t i = k + 1; i < g.size(); ++i) {
      const Expr ratio = graph.divide(g[k][i], g[k][k]);
      p[i] = graph.subtract(p[i], graph.multiply(ratio, p[k]));
      for (std::size_t j = i; j < g.size(); ++j)
        g[i][j] = graph.subtract(g[i][j], graph.multiply(ratio, g[k][j]));
    }
  }
  return graph.multiply(half, twice);
}

}  // namespace twinleap
