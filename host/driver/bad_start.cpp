#include "driver/bad_start.hpp"

#include <cmath>

#include "formula/derivative.hpp"
#include "formula/evaluator.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {

std::string what_is_not_finite(const Model& model, std::uint64_t member) {
  Graph graph = model.graph;
  std::vector<double> values(graph.symbol_count());
  for (const Input& input : model.ensemble.inputs) values[graph[input.symbol].symbol] = input.value(member);
  values[graph[model.time].symbol] = Evaluator(graph, {&model.from, 1})(values)[0];

  const std::vector<Expr> symbols = of_variables(model, &Variable::symbol),
                          rates = of_variables(model, &Variable::rate);
  std::vector<std::pair<std::string_view, std::vector<Expr>>> parts{
      {"", of_variables(model, &Variable::initial)}, {"the rate of ", rates}};
  if (!model.flow.tangents.empty()) {
    const std::vector<Expr> direction(symbols.size(), graph.constant(1));
    parts.emplace_back("a derivative of the rate of ",
                       directional_derivative(graph, rates, symbols, direction));
  }
  for (const auto& [what, formulas] : parts) {
    Evaluator evaluate(graph, formulas);
    const std::span<const double> results = evaluate(values);
    for (std::size_t v = 0; v < symbols.size(); ++v) {
      if (!std::isfinite(results[v])) {
        return fmt::format("at the start of member {}, {}{} is {}", member, what,
                           in_quotes(model.variables[v].name), std::isnan(results[v]) ? "NaN" : "infinite");
      }
      if (what.empty()) values[graph[symbols[v]].symbol] = results[v];
    }
  }
  return "";
}

}  // namespace twinleap
