// What a job should hear about its switches, and the status that they bring.
#include <cmath>

#include "formula/derivative.hpp"
#include "formula/evaluator.hpp"
#include "job/reading.hpp"
#include "model/switches.hpp"

namespace twinleap {
namespace {

/// Whether H differs between the two sides of a switch, at some points on it near the first member's start.
bool energy_jumps_at(Model& model, const Surface& surface) {
  Graph& graph = model.graph;
  if (surface.knots >= 0) {
    return function_with_edges(model.data, surface.knots).interpolation == Interpolation::previous &&
           graph.depends_on(model.flow.hamiltonian.value(), {&surface.mode, 1});
  }
  const std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  std::vector<Expr> roots = gradient(graph, surface.value, symbols);
  roots.insert(roots.end(), {surface.value, *model.hamiltonian});
  Evaluator starts(graph, of_variables(model, &Variable::initial)), evaluate(graph, roots);
  std::vector<double> values(graph.symbol_count());
  for (const Input& input : model.ensemble.inputs) values[graph[input.symbol].symbol] = input.value(0);
  const std::span<const double> start = starts(values);
  for (std::size_t v = 0; v < symbols.size(); ++v) {
    values[graph[symbols[v]].symbol] = start[v] * (1 + 0.01 * kernels::random_fraction(1, v));
  }
  std::vector<Evaluator> inner;
  for (const Surface& other : model.flow.watch.surfaces)
    inner.emplace_back(graph, std::span(&other.value, 1));
  // Newton's steps toward the surface's value `level`. Returns H there.
  const auto energy_at = [&](double level) {
    for (int round = 0; round < 20; ++round) {
      for (std::size_t j = 0; j < inner.size(); ++j) {
        const Surface& other = model.flow.watch.surfaces[j];
        values[graph[other.mode].symbol] = mode_at(graph, other, inner[j](values)[0]);
      }
      const std::span<const double> at = evaluate(values);
      double square = 0;
      for (std::size_t v = 0; v < symbols.size(); ++v) square += at[v] * at[v];
      for (std::size_t v = 0; v < symbols.size(); ++v) {
        values[graph[symbols[v]].symbol] -= (at[symbols.size()] - level) * at[v] / square;
      }
    }
    return evaluate(values).back();
  };
  const double value = evaluate(values)[symbols.size()];
  const double level = nearest_level(graph, surface, value);
  const double distance = surface.is_floor || value == 0 ? 1 : std::abs(value);
  const auto contrast = [&](double part) {
    return std::abs(energy_at(level + part * distance) - energy_at(level - part * distance));
  };
  // The contrast of a continuous H shrinks with the distance, down to its rounding.
  const double wide = contrast(1e-5), narrow = contrast(1e-9);
  return narrow > wide / 2 && narrow > 1e-12 * std::abs(energy_at(level));
}

}  // namespace

void check_switches(Reading& reading) {
  Model& model = reading.model;
  if (cuts_steps(model)) {
    model.chattering = reading.status_named("chattering",
                                            "events or switches pile up at one moment, or the orbit would "
                                            "slide on two switches at once; add a stop "
                                            "or an 'if' before that, or smooth a switch with tanh");
  }
  if (!can_cut_steps(model.method) && has_switches(model)) {
    reading.warn(
        reading.job["method"],
        "the rates jump or bend, and a method that mixes, swaps or never rejoins its copies cannot end a "
        "step there, so it loses its order; use the default method");
  }
  if (!can_cut_steps(model.method) && jacobian_size(model) > 0 && !model.graph.is_zero(model.transient)) {
    reading.warn(
        reading.job["method"],
        "this method cannot end a step with the transient, so the Jacobian loses digits if the variables' "
        "sizes differ by many powers of ten; use the default method");
  }
  if (model.flow.watch.drops_features) {
    reading.warn(
        reading.job["system"],
        "there are too many pulses, bumps and sines to watch them all, so a step could pass over one; "
        "give a 'max_step' below the narrowest");
  }
  if (!model.hamiltonian) return;
  constexpr std::size_t most_tested = 64;
  const std::vector<Surface>& surfaces = model.flow.watch.surfaces;
  for (std::size_t j = 0; j < std::min(surfaces.size(), most_tested); ++j) {
    if (!surfaces[j].cuts || surfaces[j].of_time || surfaces[j].holds_side != 0) continue;
    if (!energy_jumps_at(model, surfaces[j])) continue;
    return reading.warn(
        reading.job["system"],
        "H jumps from one place to the next, and a jump exerts no force, so orbits pass through it "
        "and change their energy; describe a wall or a step with 'events'");
  }
}

}  // namespace twinleap
