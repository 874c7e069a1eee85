#include "model/flow.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formula/derivative.hpp"
#include "model/model.hpp"

namespace twinleap {
namespace {

/// Turns the state's rates into Hamilton's equations of K = g (H - H0), and adds H0.
void transform_hamiltonian(Model& model, Expr hamiltonian, Expr g) {
  Graph& graph = model.graph;
  std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  symbols.push_back(model.time);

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
  // In float, the rounding of H - H0 would be a force of its own.
  if (model.hamiltonian && model.precision == Precision::float64) {
    return transform_hamiltonian(model, *model.hamiltonian, g);
  }
  flow.generator.reset();
  for (std::size_t i = 0; i < model.variables.size(); ++i) {
    flow.state[i].rate = model.graph.multiply(g, flow.state[i].rate);
  }
}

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

/// They follow the physical system's Jacobian even under a transformation, whose own would compare orbits
/// at equal s, not at equal t.
void add_tangents(Model& model) {
  Graph& graph = model.graph;
  const std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  const std::vector<Expr> rates = of_variables(model, &Variable::rate);
  const Expr g = model.method.time_transform.value_or(graph.constant(1));
  for (const std::vector<double>& start : start_vectors(tangent_count(model), symbols.size())) {
    std::vector<Expr> w(symbols.size());
    std::generate(w.begin(), w.end(), [&] { return graph.new_symbol(); });
    const std::vector<Expr> changes = directional_derivative(graph, rates, symbols, w);
    std::vector<Component>& tangent = model.flow.tangents.emplace_back();
    for (std::size_t i = 0; i < w.size(); ++i) {
      tangent.push_back(
          {w[i], model.variables[i].side, graph.constant(start[i]), graph.multiply(g, changes[i])});
    }
  }
}

void differentiate_measures(Model& model) {
  std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  std::vector<Expr> rates = of_variables(model, &Variable::rate);
  symbols.push_back(model.time);
  rates.push_back(model.graph.constant(1));
  for (Measure& measure : model.measures) {
    Expr f = measure.formula;
    const bool by_quadrature =
        !measure.kind->kernel_without_integral.empty() && !is_integrated(model, measure);
    for (int order = 0; order < (by_quadrature ? 2 : measure.kind->derivatives); ++order) {
      f = directional_derivative(model.graph, {&f, 1}, symbols, rates).front();
      measure.derivatives[order] = f;
    }
  }
}

}  // namespace

std::vector<Expr> of_variables(const Model& model, Expr Variable::*part) {
  std::vector<Expr> parts;
  parts.reserve(model.variables.size());
  for (const Variable& variable : model.variables) parts.push_back(variable.*part);
  return parts;
}

Expr at_start(Model& model, Expr formula) {
  std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  std::vector<Expr> starts = of_variables(model, &Variable::initial);
  symbols.push_back(model.time);
  starts.push_back(model.from);
  return model.graph.substitute({&formula, 1}, symbols, starts).front();
}

std::size_t tangents_needed(const Model& model, const Measure& measure) {
  const int count = measure.kind->tangents;
  if (count == MeasureType::all) return model.variables.size();
  return count == MeasureType::chosen ? measure.index : count;
}

std::size_t tangent_count(const Model& model) {
  std::size_t count = 0;
  for (const Measure& measure : model.measures) count = std::max(count, tangents_needed(model, measure));
  return count;
}

bool is_integrated(const Model& model, const Measure& measure) {
  return !measure.kind->kernel_without_integral.empty() && model.method.estimates_error();
}

void derive_flow(Model& model) {
  Flow& flow = model.flow = Flow{};
  for (const Variable& v : model.variables) flow.state.push_back({v.symbol, v.side, v.initial, v.rate});
  flow.generator = model.hamiltonian;
  if (model.method.time_transform) transform_time(model, *model.method.time_transform);
  for (std::size_t i = 0; i < flow.state.size(); ++i) {
    const bool rotated = model.method.coupling == Coupling::tao && i < model.variables.size();
    flow.state[i].conserved = model.graph.is_zero(flow.state[i].rate) && !rotated;
  }
  add_tangents(model);
  differentiate_measures(model);
}

}  // namespace twinleap
