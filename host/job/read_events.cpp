// `events`, and what a job should hear about its switches.
#include <fmt/core.h>

#include <cmath>

#include "formula/derivative.hpp"
#include "formula/evaluator.hpp"
#include "job/reading.hpp"
#include "model/switches.hpp"

namespace twinleap {
namespace {

Crossing read_ticks(Reading& reading, const Field& field) {
  Graph& graph = reading.graph;
  const Expr period = graph.apply(Op::abs, read_interval(reading, field["period"]));
  const Expr offset = field["offset"] ? reading.finite_formula(field["offset"]) : Expr{};
  return {graph.divide(graph.subtract(reading.model.time, offset), period), Direction::both};
}

void read_ending(Reading& reading, const Field& field, Event& event) {
  const Field stop = field["stop"];
  if (!stop) return;
  const bool is_switch = stop.json().boolean() != nullptr;
  event.stop_at = is_switch ? (stop.boolean() ? 1 : 0)
                            : static_cast<double>(reading.scope.whole_number(stop, 1, 1ULL << 48));
  if (event.stop_at > 0) event.status = reading.add_status(field, "");
}

Event read_event(Reading& reading, const Field& field) {
  check_name(field.key(), field);
  if (!field.json().object())
    field.refuse_type("an object such as {\"surface\": \"y\", \"set\": {\"v\": \"-v\"}}");
  field.allow_only({"surface", "direction", "period", "offset", "if", "set", "stop"});
  Event event{.name = field.key(), .condition = reading.graph.constant(1)};
  const std::optional<Crossing> crossing = read_crossing(reading, field, "an event");
  event.periodic = !crossing;
  event.crossing = crossing ? *crossing : read_ticks(reading, field);
  if (field["if"]) event.condition = reading.scope.condition(field["if"], Level::state, Equality::allowed);
  for (const Field& entry : field["set"].entries(limits::variables)) {
    const std::size_t variable =
        entry.holding(Json(entry.key())).choice("variable", reading.variable_names());
    event.set[variable] = reading.scope.formula(entry, Level::state);
  }
  read_ending(reading, field, event);
  return event;
}

/// Whether H differs between the two sides of a switch, at some points on it near the first member's start.
bool energy_jumps_at(Model& model, const Surface& surface) {
  Graph& graph = model.graph;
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
        values[graph[other.mode].symbol] =
            twinleap::evaluate(other.is_floor ? Op::floor : Op::sign, inner[j](values)[0], 0, 0);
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
  const double level = surface.is_floor ? std::round(value) : 0;
  const double distance = surface.is_floor || value == 0 ? 1 : std::abs(value);
  const auto contrast = [&](double part) {
    return std::abs(energy_at(level + part * distance) - energy_at(level - part * distance));
  };
  // The contrast of a continuous H shrinks with the distance, down to its rounding.
  const double wide = contrast(1e-5), narrow = contrast(1e-9);
  return narrow > wide / 2 && narrow > 1e-12 * std::abs(energy_at(level));
}

}  // namespace

void read_events(Reading& reading) {
  for (const Field& field : reading.job["events"].entries())
    reading.model.events.push_back(read_event(reading, field));
}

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
