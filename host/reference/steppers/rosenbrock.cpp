#include "reference/steppers/rosenbrock.hpp"

#include <cmath>

#include "formula/derivative.hpp"
#include "model/stiffness.hpp"

namespace twinleap::reference {

Rosenbrock::Rosenbrock(const Model& model, Symbols& symbols)
    : Stepper(model, symbols), symbols_(symbols), derivatives_(derivatives_of(model)), tangents_(model) {}

Rosenbrock::Derivatives Rosenbrock::derivatives_of(const Model& model) {
  Graph graph = model.graph;
  std::vector<Expr> symbols, rates, by_time;
  for (const Component& component : all_components(model.flow)) {
    symbols.push_back(component.symbol);
    rates.push_back(component.rate);
  }
  for (const std::size_t m : integrated_means(model))
    rates.push_back(graph.multiply(model.flow.pace.value_or(graph.constant(1)), model.measures[m].integrand));
  rates = with_time_of_state(model, graph, rates);
  symbols.push_back(model.time);

  FormulaMatrix whole, of_state;
  for (const Expr rate : rates) {
    std::vector<Expr>& row = whole.emplace_back(gradient(graph, rate, symbols));
    by_time.push_back(row.back());
    row.pop_back();
    row.resize(rates.size());  // Nothing reads the integrals.
  }
  const std::vector<Component>& state = model.flow.state;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (state[i].conserved) continue;
    of_state.emplace_back();
    for (std::size_t j = 0; j < state.size(); ++j)
      if (!state[j].conserved) of_state.back().push_back(whole[i][j]);
  }
  const FormulaMatrix of_pairs = sums_of_pairs(graph, of_state);
  return {{graph, whole}, {graph, of_state}, {graph, of_pairs}, {graph, by_time}};
}

bool Rosenbrock::has_lost_a_vector(Phase end) {
  tangents_.orthonormalise(end, false);
  for (std::size_t v = 0; v < model_.flow.tangents.size(); ++v)
    if (tangents_.stretch(v) < 1.0 / 16) return true;
  return false;
}

StepOutcome Rosenbrock::move(double length, Phase& phase) {
  const Tableau& tableau = tableaus::rodas5p();
  const std::size_t size = errors_.size();
  const double diagonal = tableau.gamma * length;
  auto& [whole, of_state, of_pairs, slopes_by_time] = derivatives_;
  whole.factorise(symbols_.at(phase), diagonal);
  damping_ = whole.damping();
  Values by_time;
  for (const double slope : slopes_by_time(symbols_.values()))
    by_time.push_back(std::isfinite(slope) ? slope : 0);
  const Values start = phase.offsets;

  std::vector<Values> stages;
  const auto weighted = [&](const Values& weights, std::size_t i) {
    double sum = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) sum += weights[j] * stages[j][i];
    return sum;
  };
  for (std::size_t s = 0; s < tableau.nodes.size(); ++s) {
    for (std::size_t i = 0; i < size; ++i) phase.offsets[i] = start[i] + weighted(tableau.rows[s], i);
    Values side(size);
    for (const Side half : {Side::coordinate, Side::momentum})
      field_.rates(half, phase, tableau.nodes[s] * length, side);
    for (std::size_t i = 0; i < size; ++i) {
      side[i] = diagonal * (side[i] + tableau.drifts[s] * length * by_time[i]) +
                tableau.gamma * weighted(tableau.carries[s], i);
    }
    whole.solve(side);
    stages.push_back(std::move(side));
  }

  for (std::size_t i = 0; i < size; ++i) {
    errors_[i] = std::abs(weighted(tableau.errors, i));
    const double offset = start[i] + weighted(tableau.weights, i), rest = offset - land(phase, i, offset);
    for (int c = 0; c < model_.method.copies; ++c) phase.copy(c)[i] = rest;
  }

  symbols_.at(phase);
  symbols_.set(model_.time, phase.time + length);
  of_state.factorise(symbols_.values(), diagonal);
  of_pairs.factorise(symbols_.values(), diagonal);
  const std::size_t rows = model_.flow.state.size();
  const bool is_refused = whole.has_small_pivot(rows) || whole.has_negative_determinant(rows) ||
                          of_state.has_negative_determinant() || has_lost_a_vector(phase);
  const bool spirals = !is_refused && of_pairs.has_negative_determinant();
  return {!is_refused && !spirals, static_cast<double>(stages.size() * (field_.has_momenta() ? 2 : 1)),
          spirals};
}

void ExplicitOrRosenbrock::set_member(double from, double omega) {
  Stepper::set_member(from, omega);
  explicit_->set_member(from, omega);
}

StepOutcome ExplicitOrRosenbrock::move(double length, Phase& phase) {
  if (is_stiff_ && !rosenbrock_) rosenbrock_ = std::make_unique<Rosenbrock>(model_, symbols_);
  if (is_stiff_) rosenbrock_->set_member(from_, 0);
  Stepper& chosen = is_stiff_ ? *rosenbrock_ : *explicit_;
  const StepOutcome outcome = chosen.step(Phase(phase), length, phase);
  std::ranges::copy(chosen.errors(), errors_.begin());
  std::ranges::copy(chosen.damping(), damping_.begin());
  return outcome;
}

}  // namespace twinleap::reference
