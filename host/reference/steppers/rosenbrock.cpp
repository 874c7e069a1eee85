#include "reference/steppers/rosenbrock.hpp"

#include <cmath>

#include "formula/derivative.hpp"
#include "model/stiffness.hpp"

namespace twinleap::reference {

Rosenbrock::Rosenbrock(const Model& model, Symbols& symbols)
    : Stepper(model, symbols),
      symbols_(symbols),
      slopes_(slopes_of(model)),
      matrix_(errors_.size(), Values(errors_.size())) {}

Rosenbrock::Slopes Rosenbrock::slopes_of(const Model& model) {
  Graph graph = model.graph;
  std::vector<Expr> symbols, rates, slopes;
  for (const Component& component : all_components(model.flow)) {
    symbols.push_back(component.symbol);
    rates.push_back(component.rate);
  }
  for (const std::size_t m : integrated_means(model))
    rates.push_back(graph.multiply(model.flow.pace.value_or(graph.constant(1)), model.measures[m].integrand));
  rates = with_time_of_state(model, graph, rates);
  symbols.push_back(model.time);

  std::vector<std::pair<std::size_t, std::size_t>> places;
  for (std::size_t row = 0; row < rates.size(); ++row) {
    const std::vector<Expr> of_row = gradient(graph, rates[row], symbols);
    for (std::size_t column = 0; column < symbols.size(); ++column) {
      if (graph.is_zero(of_row[column])) continue;
      places.emplace_back(row, column + 1 == symbols.size() ? rates.size() : column);
      slopes.push_back(of_row[column]);
    }
  }
  return {places, Evaluator(graph, slopes)};
}

Rosenbrock::Values Rosenbrock::linearise(double length, const Phase& phase) {
  const std::size_t size = matrix_.size();
  for (std::size_t i = 0; i < size; ++i) {
    std::fill(matrix_[i].begin(), matrix_[i].end(), 0.0);
    matrix_[i][i] = 1;
  }
  Values by_time(size);
  const std::span<const double> slopes = slopes_.values(symbols_.at(phase));
  for (std::size_t n = 0; n < slopes.size(); ++n) {
    const auto [row, column] = slopes_.places[n];
    if (!std::isfinite(slopes[n])) continue;
    if (column == size) {
      by_time[row] = slopes[n];
    } else {
      matrix_[row][column] -= length * slopes[n];
    }
  }
  for (std::size_t i = 0; i < size; ++i) damping_[i] = std::abs(matrix_[i][i] - 1);
  return by_time;
}

// No rows are exchanged, which would let rounding into a population that is exactly 0.
bool Rosenbrock::factorise() {
  bool is_positive = true, has_small_pivot = false;
  for (std::size_t k = 0; k < matrix_.size(); ++k) {
    const Values& above = matrix_[k];
    if (k < model_.flow.state.size()) {
      is_positive = is_positive == (above[k] > 0);
      has_small_pivot = has_small_pivot || std::abs(above[k]) <= 1.0 / 64;
    }
    for (std::size_t i = k + 1; i < matrix_.size(); ++i) {
      Values& row = matrix_[i];
      if (row[k] == 0) continue;
      row[k] /= above[k];
      for (std::size_t j = k + 1; j < row.size(); ++j) row[j] -= row[k] * above[j];
    }
  }
  return is_positive && !has_small_pivot;
}

// Entries of 0 are passed over, so that an integral that is not finite spoils nothing else.
void Rosenbrock::solve(Values& side) const {
  const auto reduce = [&](std::size_t i, std::size_t first, std::size_t end) {
    for (std::size_t j = first; j < end; ++j)
      if (matrix_[i][j] != 0) side[i] -= matrix_[i][j] * side[j];
  };
  for (std::size_t i = 0; i < side.size(); ++i) reduce(i, 0, i);
  for (std::size_t i = side.size(); i-- > 0;) {
    reduce(i, i + 1, side.size());
    side[i] /= matrix_[i][i];
  }
}

StepOutcome Rosenbrock::move(double length, Phase& phase) {
  const Tableau& tableau = tableaus::rodas5p();
  const std::size_t size = errors_.size();
  const double diagonal = tableau.gamma * length;
  const Values by_time = linearise(diagonal, phase), start = phase.offsets;
  const bool is_sound = factorise();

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
    solve(side);
    stages.push_back(std::move(side));
  }

  for (std::size_t i = 0; i < size; ++i) {
    errors_[i] = std::abs(weighted(tableau.errors, i));
    const double offset = start[i] + weighted(tableau.weights, i), rest = offset - land(phase, i, offset);
    for (int c = 0; c < model_.method.copies; ++c) phase.copy(c)[i] = rest;
  }
  if (!is_sound && model_.tolerance) errors_[0] = not_a_number;
  return {is_sound, static_cast<double>(stages.size() * (field_.has_momenta() ? 2 : 1))};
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
