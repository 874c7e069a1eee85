#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "algebra/optimise.hpp"
#include "formula/evaluator.hpp"
#include "formula/parser.hpp"
#include "job/read_job.hpp"

namespace twinleap::testing_formulas {

/// A graph with named symbols, numbered in the order given.
struct Sheet {
  explicit Sheet(std::vector<std::string> symbol_names = {"x", "y", "z"}) : names(std::move(symbol_names)) {
    for (std::size_t i = 0; i < names.size(); ++i) symbols.push_back(graph.new_symbol());
    meanings = symbols;
  }

  Names scope() const {
    return {[this](std::string_view name) -> std::optional<Expr> {
              const auto found = std::find(names.begin(), names.end(), name);
              return found == names.end() ? std::nullopt : std::optional(meanings[found - names.begin()]);
            },
            [this] { return names; }};
  }

  Expr parse(std::string_view text) { return parse_formula(graph, text, scope()); }

  void define(const std::string& name, std::string_view text) {
    meanings.push_back(parse(text));
    names.push_back(name);
  }

  double value(Expr e, const std::vector<double>& at) const { return Evaluator(graph, {&e, 1})(at)[0]; }
  double value(std::string_view text, const std::vector<double>& at = {2, 3, 5}) {
    return value(parse(text), at);
  }

  Graph graph;
  std::vector<std::string> names;
  std::vector<Expr> symbols, meanings;
};

/// The model of a job, given without its braces, step and end.
inline Model model_of(const std::string& keys) {
  return read_job({"{" + keys + R"(, "step": 0.1, "until": 1})"});
}

inline std::vector<double> values_of(const Graph& graph, std::span<const Expr> roots,
                                     std::span<const double> at) {
  Evaluator evaluator(graph, roots);
  const std::span<const double> values = evaluator(at);
  return {values.begin(), values.end()};
}

/// In the order of optimise_flow's roots.
inline std::vector<Expr> written_rates(const Model& model) {
  std::vector<Expr> rates;
  for (const Component& c : model.flow.state) rates.push_back(c.rate);
  for (const auto& tangent : model.flow.tangents)
    for (const Component& c : tangent) rates.push_back(c.rate);
  return rates;
}

}  // namespace twinleap::testing_formulas
