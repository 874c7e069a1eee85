#include "reference/step_quality.hpp"

#include <algorithm>

#include "formula/derivative.hpp"

namespace twinleap::reference {

namespace {

/// x^exponent, by a logarithm that is linear between powers of two, and its inverse.
double rough_power(double x, double exponent) {
  const int octave = std::ilogb(x);
  const double power = exponent * (octave + (std::scalbn(x, -octave) - 1)), whole = std::floor(power);
  return std::scalbn(1 + (power - whole), static_cast<int>(whole));
}

}  // namespace

double next_step(double tried, double error, int order, double& last_ideal) {
  constexpr double safety = 0.8, least = 0.2, most = 4, most_room = 5;
  if (!std::isfinite(error)) return least * tried;
  const double room = error == 0 ? most_room : std::min(most_room, rough_power(error, -1.0 / (order + 1)));
  double trend = 1;
  if (error <= 1) {
    const double ideal = std::abs(tried) * room;
    if (ideal < last_ideal) trend = ideal / last_ideal;
    last_ideal = ideal;
  }
  return tried * std::clamp(safety * room * trend, least, most);
}

Roughness::Roughness(const Model& model, Symbols& symbols)
    : model_(model),
      symbols_(symbols),
      units_(evaluator_of(model, {model.flow.scales.state.now, model.flow.scales.energy.now})) {
  if (model.method.estimates_error() || !model.flow.hamiltonian) return;
  Graph graph = model.graph;
  const std::size_t freedoms = model.variables.size() / 2;
  Expr action_rate;
  for (std::size_t i = 0; i < freedoms; ++i)
    action_rate =
        graph.add(action_rate, graph.multiply(model.variables[freedoms + i].symbol, model.flow.rates[i]));
  const std::vector<Expr> roots{*model.flow.hamiltonian,
                                derivative(graph, *model.flow.hamiltonian, model.time), action_rate};
  energy_.emplace(graph, roots);
}

double Roughness::operator()(const Phase& start, const Phase& end, std::span<const double> errors) {
  const std::span<const double> units = units_(symbols_.at(start));
  if (energy_) {
    std::span<const double> values = (*energy_)(symbols_.at(start));
    const double before = values[0], power_before = values[1];
    const double scale = std::max({units[1], std::abs(before), std::abs(values[2])});
    values = (*energy_)(symbols_.at(end));
    const double work = (end.elapsed - start.elapsed) * (power_before + values[1]) / 2;
    return std::abs(values[0] - before - work) / scale;
  }
  double roughness = 0;
  for (std::size_t i = 0; i < model_.flow.state.size(); ++i)
    roughness = larger(roughness, errors[i] / std::max(units[0], std::abs(end.point[i])));
  return roughness;
}

}  // namespace twinleap::reference
