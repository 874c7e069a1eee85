#include "reference/steppers/field.hpp"

#include <algorithm>

namespace twinleap::reference {

Field::Field(const Model& model, Symbols& symbols)
    : model_(model),
      symbols_(symbols),
      components_(all_components(model.flow)),
      coordinates_(half_of(model, Side::coordinate)),
      momenta_(half_of(model, Side::momentum)),
      clocks_(model.method.copies) {}

Field::Half Field::half_of(const Model& model, Side side) {
  const std::vector<Component> all = all_components(model.flow);
  std::vector<std::size_t> components;
  std::vector<Expr> rates;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].side != side) continue;
    components.push_back(i);
    rates.push_back(all[i].rate);
  }
  Graph graph = model.graph;
  if (side == Side::coordinate) {
    const Expr g = model.flow.pace.value_or(graph.constant(1));
    std::size_t next = all.size();
    for (const std::size_t m : integrated_means(model)) {
      components.push_back(next++);
      rates.push_back(graph.multiply(g, model.measures[m].integrand));
    }
  }
  return {components, Evaluator(graph, rates), {}};
}

void Field::set_member(double from, double omega) {
  from_ = from;
  omega_ = omega;
}

void Field::apply(const Operators& operators, double step, Phase& phase) {
  std::fill(clocks_.begin(), clocks_.end(), 0.0);
  for (const Operator& op : operators) {
    const double length = op.fraction * step;
    switch (op.kind) {
      case Operator::Kind::coordinates: move(coordinates_, op, op.k, length, phase); break;
      case Operator::Kind::momenta: move(momenta_, op, op.j, length, phase); break;
      case Operator::Kind::clock: clocks_[op.k] += length; break;
      case Operator::Kind::mix: mix(op.weights, phase); break;
      case Operator::Kind::rotate: rotate(2 * omega_ * length, phase); break;
    }
  }
}

void Field::move(Half& half, const Operator& op, int copy, double length, Phase& phase) {
  using enum Operator::Rates;
  if (op.rates == evaluated || op.rates == kept) evaluate(half, phase, op.j, op.k);
  if (op.rates == kept) half.kept_rates.assign(half.rates.begin(), half.rates.end());
  if (op.rates == recalled) half.rates = half.kept_rates;
  const std::span<double> moved = phase.copy(copy);
  for (std::size_t i = 0; i < half.components.size(); ++i)
    moved[half.components[i]] += length * half.rates[i];
}

/// At (q^j, p^k, t^j). The clocks count from the step's start, which keeps rounding out of their sums.
void Field::evaluate(Half& half, Phase& phase, int j, int k) {
  const std::span<const double> q = phase.copy(j), p = phase.copy(k);
  for (const std::size_t i : coordinates_.components) symbols_.set_component(i, phase.base[i] + q[i]);
  for (const std::size_t i : momenta_.components) symbols_.set_component(i, phase.base[i] + p[i]);
  const std::optional<std::size_t>& elapsed = model_.flow.elapsed;
  symbols_.set(model_.time, elapsed ? from_ + (phase.base[*elapsed] + q[*elapsed]) : phase.time + clocks_[j]);
  half.rates = half.evaluator(symbols_.values());
  ++evaluations;
}

void Field::rates(Side side, Phase& phase, double time_into_step, std::span<double> result) {
  Half& half = side == Side::coordinate ? coordinates_ : momenta_;
  if (half.components.empty()) return;
  clocks_[0] = time_into_step;
  evaluate(half, phase, 0, 0);
  for (std::size_t i = 0; i < half.components.size(); ++i) result[half.components[i]] = half.rates[i];
}

double Field::weight_of(Weights weights, std::size_t component) const {
  const bool momentum = component < components_.size() && components_[component].side == Side::momentum;
  return momentum ? weights.p : weights.q;
}

// std::lerp is exact for the weights 0 and 1, and for equal copies.
void Field::mix(Weights weights, Phase& phase) const {
  const std::span<double> x = phase.copy(0), twin = phase.copy(1);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double weight = weight_of(weights, i), old = x[i];
    x[i] = std::lerp(twin[i], old, weight);
    twin[i] = std::lerp(old, twin[i], weight);
  }
}

double Field::project(Weights weights, Phase& phase, std::size_t component) const {
  const int copies = model_.method.copies;
  const double first = phase.copy(0)[component];
  if (copies == 2) return std::lerp(phase.copy(1)[component], first, weight_of(weights, component));
  double sum = 0;
  for (int c = 1; c < copies; ++c) sum += phase.copy(c)[component] - first;
  return first + sum / copies;
}

void Field::rotate(double angle, Phase& phase) const {
  const std::span<double> x = phase.copy(0), twin = phase.copy(1);
  const double cosine = std::cos(angle), sine = std::sin(angle);
  const std::size_t freedoms = model_.variables.size() / 2;
  for (std::size_t vector = 0; vector <= model_.flow.tangents.size(); ++vector) {
    const std::size_t first =
        vector == 0 ? 0 : model_.flow.state.size() + (vector - 1) * model_.flow.varied.size();
    for (std::size_t q = first, p = first + freedoms; q < first + freedoms; ++q, ++p) {
      const double u = x[q] - twin[q], v = x[p] - twin[p];
      const double du = (u * cosine + v * sine - u) / 2, dv = (v * cosine - u * sine - v) / 2;
      x[q] += du;
      twin[q] -= du;
      x[p] += dv;
      twin[p] -= dv;
    }
  }
}

}  // namespace twinleap::reference
