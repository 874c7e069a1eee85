#include "model/flow.hpp"

#include <algorithm>

#include "formula/derivative.hpp"
#include "model/features.hpp"
#include "model/repetition.hpp"
#include "model/switches.hpp"
#include "model/tangents.hpp"

namespace twinleap {
namespace {

/// Turns the state's rates into Hamilton's equations of K = g (H - H0), and adds H0.
void transform_hamiltonian(Model& model, Expr hamiltonian, Expr g) {
  Graph& graph = model.graph;
  const std::vector<Expr> symbols = variables_and_time(model);

  const Expr h0 = graph.new_symbol();
  const Expr generator = graph.multiply(g, graph.subtract(hamiltonian, h0));
  const std::vector<Expr> slopes = gradient(graph, generator, symbols);
  const std::size_t half = model.variables.size() / 2;
  for (std::size_t i = 0; i < half; ++i) {
    model.flow.state[i].rate = slopes[half + i];
    model.flow.state[half + i].rate = graph.negate(slopes[i]);
  }
  model.flow.state.push_back({h0, Side::momentum, at_start(model, hamiltonian), slopes.back()});
  model.flow.generator = generator;
}

void transform_time(Model& model, Expr g) {
  Flow& flow = model.flow;
  flow.elapsed = flow.state.size();
  flow.state.push_back({model.graph.new_symbol(), Side::coordinate, Expr{}, g});
  // In float, the rounding of H - H0 would be a force of its own. So would a jump of H.
  if (flow.generator && model.precision != Precision::float32 && !cuts_steps(model)) {
    return transform_hamiltonian(model, *flow.generator, g);
  }
  flow.generator.reset();
  for (std::size_t i = 0; i < model.variables.size(); ++i) {
    flow.state[i].rate = model.graph.multiply(g, flow.state[i].rate);
  }
}

void add_accelerations(Model& model) {
  std::vector<Expr> rates;
  for (const Component& component : model.flow.state) rates.push_back(component.rate);
  for (const std::vector<Component>& tangent : model.flow.tangents) {
    for (const Component& component : tangent) rates.push_back(component.rate);
  }
  model.flow.accelerations = accelerations_of(model, model.graph, rates);
}

using Reader = SwitchFinder::Reader;

/// Fills the flow's rates and the means' integrands. Returns the formulas that they come from.
std::vector<Expr> freeze_rates(Model& model, SwitchFinder& switches) {
  Flow& flow = model.flow;
  std::vector<Expr> written = of_variables(model, &Variable::rate), sources, rates = written;
  if (model.hamiltonian) {
    flow.hamiltonian = sources.emplace_back(switches.freeze(*model.hamiltonian, Reader::rates));
    if (flow.hamiltonian != model.hamiltonian) rates = hamiltons_equations(model, *flow.hamiltonian);
  } else {
    for (Expr& rate : rates) rate = sources.emplace_back(switches.freeze(rate, Reader::rates));
  }
  const std::vector<Expr> plain = rates;
  for (const Measure& measure : model.measures) {
    if (!is_a_mean(measure)) continue;
    written.push_back(measure.formula);
    rates.push_back(sources.emplace_back(switches.freeze(measure.formula, Reader::rates)));
  }
  if (const auto g = model.method.time_transform) flow.pace = switches.freeze(*g, Reader::rates);
  for (std::size_t i = 0; i < rates.size(); ++i) rates[i] = switches.made_safe(rates[i], written[i]);
  flow.has_fallback = !std::equal(plain.begin(), plain.end(), rates.begin());
  switches.allow_sliding(rates);

  auto integrand = rates.begin() + static_cast<std::ptrdiff_t>(plain.size());
  flow.rates.assign(rates.begin(), integrand);
  flow.canonical = model.hamiltonian && flow.rates == plain;
  for (Measure& measure : model.measures) {
    if (!is_a_mean(measure)) continue;
    measure.integrand = *integrand++;
    if (is_integrated(model, measure)) continue;
    measure.derivatives[0] = along_orbit(model, {&measure.integrand, 1}, flow.rates).front();
    measure.derivatives[1] = along_orbit(model, {measure.derivatives.data(), 1}, flow.rates).front();
  }
  return sources;
}

}  // namespace

std::vector<Expr> of_variables(const Model& model, Expr Variable::*part) {
  std::vector<Expr> parts;
  parts.reserve(model.variables.size());
  for (const Variable& variable : model.variables) parts.push_back(variable.*part);
  return parts;
}

std::vector<Expr> variables_and_time(const Model& model) {
  std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  symbols.push_back(model.time);
  return symbols;
}

Expr time_since_start(Model& model) {
  Graph& graph = model.graph;
  const Expr direction = graph.apply(Op::sign, graph.subtract(model.until, model.from));
  return graph.multiply(direction, graph.subtract(model.time, model.from));
}

std::size_t jacobian_size(const Model& model) {
  return model.flow.first_sensitivity - model.flow.first_of_jacobian;
}

Expr at_start(Model& model, Expr formula) {
  std::vector<Expr> starts = of_variables(model, &Variable::initial);
  starts.push_back(model.from);
  return model.graph.substitute({&formula, 1}, variables_and_time(model), starts).front();
}

bool is_integrated(const Model& model, const Measure& measure) {
  return is_a_mean(measure) && model.method.estimates_error();
}

std::vector<Expr> hamiltons_equations(Model& model, Expr hamiltonian) {
  const std::vector<Expr> slopes = gradient(model.graph, hamiltonian, of_variables(model, &Variable::symbol));
  const std::size_t half = slopes.size() / 2;
  std::vector<Expr> rates(slopes.size());
  for (std::size_t i = 0; i < half; ++i) {
    rates[i] = slopes[half + i];
    rates[half + i] = model.graph.negate(slopes[i]);
  }
  return rates;
}

std::vector<Expr> along_orbit(Model& model, std::span<const Expr> formulas, std::span<const Expr> rates) {
  std::vector<Expr> changes(rates.begin(), rates.end());
  changes.push_back(model.graph.constant(1));
  return directional_derivative(model.graph, formulas, variables_and_time(model), changes);
}

std::vector<Expr> accelerations_of(const Model& model, Graph& graph, std::span<const Expr> rates) {
  const Flow& flow = model.flow;
  std::vector<Expr> symbols, changes(rates.begin(), rates.end());
  const auto add = [&](Expr symbol) { symbols.push_back(graph.symbol(model.graph[symbol].symbol)); };
  for (const Component& component : flow.state) add(component.symbol);
  for (std::size_t k = 0; symbols.size() < rates.size(); ++k) {
    for (const Component& component : flow.tangents[k]) add(component.symbol);
  }
  add(model.time);
  changes.push_back(flow.elapsed ? rates[*flow.elapsed] : graph.constant(1));
  const double largest = number_type(model.precision).has_float_range ? 1e38 : 1e308;
  return finite_derivative(graph, rates, symbols, changes, largest);
}

bool cuts_steps(const Model& model) {
  const std::vector<Surface>& surfaces = model.flow.watch.surfaces;
  return std::any_of(surfaces.begin(), surfaces.end(), [](const Surface& s) { return s.cuts || s.resets; });
}

void derive_flow(Model& model) {
  Flow& flow = model.flow = Flow{};
  SwitchFinder switches(model);
  const std::vector<Expr> integrated = freeze_rates(model, switches);
  cut_where_jacobian_starts(model, switches);
  find_features(model, integrated, watch_observers(model, switches));

  for (std::size_t i = 0; i < model.variables.size(); ++i) {
    const Variable& v = model.variables[i];
    flow.state.push_back({v.symbol, v.side, v.initial, flow.rates[i]});
  }
  if (flow.canonical) flow.generator = flow.hamiltonian;
  if (flow.pace) transform_time(model, *flow.pace);
  for (std::size_t i = 0; i < flow.state.size(); ++i) {
    const bool rotated = model.method.coupling == Coupling::tao && i < model.variables.size();
    const bool reset = std::any_of(model.events.begin(), model.events.end(),
                                   [&](const Event& event) { return event.set.contains(i); });
    flow.state[i].conserved = model.graph.is_zero(flow.state[i].rate) && !rotated && !reset;
  }
  add_tangents(model, switches);
  if (model.method.scheme.family == Family::differentiated) add_accelerations(model);
  differentiate_watch(model);
  differentiate_resets(model);
  flow.scales = find_scales(model);
  start_tangents(model);
  for (Measure& measure : model.measures) {
    if (measure.kind->windows > 0) measure.winding = winding_of(model, measure.formula);
    if (measure.kind->compares_states) measure.recurrence = recurrence_of(model);
  }
  share_among_angles(model);
}

}  // namespace twinleap
