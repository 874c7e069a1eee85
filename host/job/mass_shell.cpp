// Warns when a job's changes to a built-in's start leave its mass shell, which no measure of drift would
// show.

#include <algorithm>
#include <cmath>

#include "formula/evaluator.hpp"
#include "job/reading.hpp"
#include "text/format.hpp"

namespace twinleap {

void check_mass_shell(Reading& reading, const Json& shell) {
  if (shell.is_null()) return;
  Model& model = reading.model;
  std::vector<Expr> roots{at_start(model, model.hamiltonian.value())};
  for (const Requirement& requirement : model.requirements) roots.push_back(requirement.holds);
  Evaluator evaluate(model.graph, roots);
  std::vector<double> symbols(model.graph.symbol_count());

  constexpr double most_samples = 1000, rounding = 1e-6;
  const double expected = *shell["hamiltonian"].number();
  const auto size = static_cast<double>(model.ensemble.size), samples = std::min(size, most_samples);
  for (int k = 0; k < samples; ++k) {
    const auto member = static_cast<std::uint64_t>(k * (size - 1) / std::max(samples - 1, 1.0));
    for (const Input& input : model.ensemble.inputs)
      symbols[model.graph[input.symbol].symbol] = input.value(member);
    const std::span<const double> values = evaluate(symbols);
    const bool starts = std::find(values.begin() + 1, values.end(), 0) == values.end();
    if (!starts || !std::isfinite(values[0]) || std::abs(values[0] - expected) <= rounding) continue;
    return reading.warn(
        reading.job["initial"],
        fmt::format(
            "member {} starts off the mass shell, with H = {:.7g} in place of {}, so it is not the orbit "
            "that its parameters describe\n    {}",
            member, values[0], expected, *shell["advice"].text()));
  }
}

}  // namespace twinleap
