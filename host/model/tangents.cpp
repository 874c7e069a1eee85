#include "model/tangents.hpp"

#include <cmath>
#include <numeric>

#include "formula/derivative.hpp"

namespace twinleap {
namespace {

/// Orthonormal and generic. Each depends only on those before it.
std::vector<std::vector<double>> start_vectors(std::size_t count, std::size_t size) {
  constexpr kernels::Uint64 seed = 2015;
  std::vector<std::vector<double>> vectors;
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double> w(size);
    for (std::size_t i = 0; i < size; ++i) w[i] = 2 * kernels::random_fraction(seed, k * size + i) - 1;
    for (int pass = 0; pass < 2; ++pass) {
      for (const std::vector<double>& earlier : vectors) {
        const double overlap = std::inner_product(w.begin(), w.end(), earlier.begin(), 0.0);
        for (std::size_t i = 0; i < size; ++i) w[i] -= overlap * earlier[i];
      }
    }
    const double length = std::sqrt(std::inner_product(w.begin(), w.end(), w.begin(), 0.0));
    for (double& component : w) component /= length;
    vectors.push_back(std::move(w));
  }
  return vectors;
}

std::size_t indicator_vectors(const Model& model) {
  std::size_t count = 0;
  for (const Measure& measure : model.measures) count = std::max(count, tangents_needed(model, measure));
  return count;
}

std::size_t jacobian_vectors(const Model& model) {
  const auto reads_it = [](const Measure& measure) { return measure.kind->of_jacobian; };
  return std::any_of(model.measures.begin(), model.measures.end(), reads_it) ? model.variables.size() : 0;
}

std::vector<Expr> parameters_of_sensitivities(const Model& model) {
  std::vector<Expr> parameters;
  for (const Measure& measure : model.measures) {
    if (measure.kind->input == MeasureType::Input::parameter &&
        std::count(parameters.begin(), parameters.end(), measure.parameter) == 0)
      parameters.push_back(measure.parameter);
  }
  return parameters;
}

Expr largest_of(Graph& graph, std::span<const Expr> values) {
  Expr largest;
  for (const Expr value : values) largest = graph.apply(Op::max, largest, graph.apply(Op::abs, value));
  return largest;
}

/// The derivative of the start by a parameter, at a fixed time.
std::vector<Expr> slopes_of_start(Model& model, Expr parameter) {
  Graph& graph = model.graph;
  const Expr one = graph.constant(1), later = derivative(graph, model.from, parameter);
  std::vector<Expr> slopes =
      directional_derivative(graph, of_variables(model, &Variable::initial), {&parameter, 1}, {&one, 1});
  for (std::size_t v = 0; v < slopes.size() && !graph.is_zero(later); ++v)
    slopes[v] = graph.subtract(slopes[v], graph.multiply(later, at_start(model, model.variables[v].rate)));
  return slopes;
}

/// A sensitivity is the vector's first components over the one of its parameter. The vector is scaled down as
/// it grows and never up, so its errors are judged beside its largest size so far. In odd units it starts
/// from a large change of the parameter, since a small vector would escape the error control.
void start_sensitivity(Model& model, std::size_t number) {
  Graph& graph = model.graph;
  Flow& flow = model.flow;
  const std::size_t place = model.variables.size() + number;
  const std::vector<Expr> slopes = slopes_of_start(model, flow.varied[place]);
  const Expr least = graph.constant(number_type(model.precision).has_float_range ? 1e-9 : 1e-60);
  const Expr oddness = graph.multiply(graph.constant(1e18), flow.scales.least);
  const Expr unit =
      graph.apply(Op::max, graph.apply(Op::min, graph.constant(1), graph.apply(Op::max, oddness, least)),
                  largest_of(graph, slopes));
  std::vector<Component>& vector = flow.tangents[flow.first_sensitivity + number];
  for (std::size_t v = 0; v < slopes.size(); ++v) vector[v].initial = graph.divide(slopes[v], unit);
  vector[place].initial = graph.divide(graph.constant(1), unit);
}

}  // namespace

std::size_t tangents_needed(const Model& model, const Measure& measure) {
  const int count = measure.kind->tangents;
  if (count == MeasureType::all) return model.variables.size();
  return count == MeasureType::chosen ? measure.index : count;
}

std::size_t tangent_count(const Model& model) {
  return indicator_vectors(model) + jacobian_vectors(model) + parameters_of_sensitivities(model).size();
}

void cut_where_jacobian_starts(Model& model, SwitchFinder& switches) {
  Graph& graph = model.graph;
  if (jacobian_vectors(model) == 0 || graph.is_zero(model.transient)) return;
  const Expr elapsed = time_since_start(model);
  // A late clock is coarse, and the cut must not come second.
  const Expr early = graph.multiply(graph.constant(2 * number_type(model.precision).epsilon),
                                    graph.apply(Op::abs, model.from));
  switches.freeze(graph.apply(Op::less, elapsed, graph.subtract(model.transient, early)),
                  SwitchFinder::Reader::rates);
}

/// They follow the physical system's Jacobian even under a transformation, whose own would compare orbits
/// at equal s, not at equal t.
void add_tangents(Model& model, SwitchFinder& switches) {
  Graph& graph = model.graph;
  Flow& flow = model.flow;
  flow.varied = of_variables(model, &Variable::symbol);
  for (const Expr parameter : parameters_of_sensitivities(model)) flow.varied.push_back(parameter);
  flow.first_of_jacobian = indicator_vectors(model);
  flow.first_sensitivity = flow.first_of_jacobian + jacobian_vectors(model);
  // Kernels keep coordinates before momenta, and must find the parameters last.
  const bool has_momenta = std::any_of(model.variables.begin(), model.variables.end(),
                                       [](const Variable& v) { return v.side == Side::momentum; });
  const Side last = has_momenta ? Side::momentum : Side::coordinate;
  const Expr g = flow.pace.value_or(graph.constant(1));
  flow.tangents.resize(tangent_count(model));
  for (std::vector<Component>& tangent : flow.tangents) {
    std::vector<Expr> w(flow.varied.size());
    std::generate(w.begin(), w.end(), [&] { return graph.new_symbol(); });
    std::vector<Expr> changes = directional_derivative(graph, flow.rates, flow.varied, w);
    if (flow.has_fallback) {
      const std::vector<Expr> written =
          directional_derivative(graph, of_variables(model, &Variable::rate), flow.varied, w);
      for (std::size_t i = 0; i < changes.size(); ++i)
        changes[i] = switches.made_safe(changes[i], written[i]);
    }
    for (std::size_t i = 0; i < changes.size(); ++i)
      tangent.push_back({w[i], model.variables[i].side, Expr{}, graph.multiply(g, changes[i])});
    for (std::size_t i = changes.size(); i < w.size(); ++i) tangent.push_back({w[i], last});
  }
}

void start_tangents(Model& model) {
  Graph& graph = model.graph;
  Flow& flow = model.flow;
  const std::size_t size = model.variables.size();
  const std::vector<std::vector<double>> generic = start_vectors(flow.first_of_jacobian, size);
  for (std::size_t k = 0; k < generic.size(); ++k) {
    for (std::size_t i = 0; i < size; ++i) flow.tangents[k][i].initial = graph.constant(generic[k][i]);
  }
  const Expr largest = largest_of(graph, model.first_tangent);
  for (std::size_t i = 0; i < model.first_tangent.size() && !generic.empty(); ++i)
    flow.tangents[0][i].initial = graph.divide(model.first_tangent[i], largest);
  // Along the axes, so that no column of the Jacobian is a difference of larger ones in other units.
  for (std::size_t k = flow.first_of_jacobian; k < flow.first_sensitivity; ++k)
    flow.tangents[k][k - flow.first_of_jacobian].initial = graph.constant(1);
  for (std::size_t number = 0; size + number < flow.varied.size(); ++number) start_sensitivity(model, number);
}

void differentiate_resets(Model& model) {
  Flow& flow = model.flow;
  if (flow.tangents.empty() || model.events.empty()) return;
  std::vector<Expr> symbols = flow.varied, changes;
  for (const Component& component : flow.tangents[0]) changes.push_back(component.symbol);
  symbols.push_back(model.time);
  changes.push_back(flow.delay = model.graph.new_symbol());
  for (const Event& event : model.events) {
    std::vector<Expr> after = flow.varied;
    for (const auto& [variable, value] : event.set) after[variable] = value;
    flow.tangent_resets.push_back(directional_derivative(model.graph, after, symbols, changes));
  }
}

}  // namespace twinleap
