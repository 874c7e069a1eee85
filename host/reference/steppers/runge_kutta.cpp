#include "reference/steppers/runge_kutta.hpp"

#include <cmath>

namespace twinleap::reference {

RungeKutta::RungeKutta(const Model& model, Symbols& symbols)
    : Stepper(model, symbols),
      tableau_(*model.method.scheme.tableau),
      is_nystroem_(model.method.scheme.family == Family::nystroem),
      rates_(tableau_.nodes.size(), Values(errors_.size())) {
  const std::vector<Component> components = all_components(model.flow);
  for (std::size_t i = 0; is_nystroem_ && i < components.size(); ++i) {
    if (components[i].side == Side::coordinate) coordinates_.push_back(i);
  }
}

RungeKutta::Values RungeKutta::weighted(const Values& weights, double length) const {
  Values sum(errors_.size());
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (weights[j] == 0) continue;
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += weights[j] * rates_[j][i];
  }
  for (double& value : sum) value *= length;
  return sum;
}

RungeKutta::Values RungeKutta::velocities(const Values& change, Phase& phase) {
  Values result(change.size());
  for (std::size_t i = 0; i < change.size(); ++i) phase.offsets[i] = start_[i] + change[i];
  field_.rates(Side::coordinate, phase, 0, result);
  return result;
}

void RungeKutta::move_coordinates(double length, Phase& phase, Values& change, Values& error) {
  Values weights = tableau_.weights, errors = tableau_.errors;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    weights[j] *= 1 - tableau_.nodes[j];
    errors[j] *= 1 - tableau_.nodes[j];
  }
  const Values mean = velocities(weighted(weights, length), phase);
  // The velocities are linear, so a difference can be magnified until rounding does not matter.
  constexpr double magnified = 0x1p40;
  const Values plain = velocities(Values(change.size()), phase);
  const Values shifted = velocities(weighted(errors, magnified * length), phase);
  for (const std::size_t i : coordinates_) {
    change[i] = length * mean[i];
    error[i] = length * (shifted[i] - plain[i]) / magnified;
  }
}

StepOutcome RungeKutta::move(double length, Phase& phase) {
  start_ = phase.offsets;
  for (std::size_t s = 0; s < rates_.size(); ++s) {
    const double node = tableau_.nodes[s];
    Values change = weighted(tableau_.rows[s], is_nystroem_ && s > 0 ? length / node : length);
    if (is_nystroem_) {
      const Values mean = velocities(change, phase);
      for (const std::size_t i : coordinates_) change[i] = node * length * mean[i];
    }
    for (std::size_t i = 0; i < change.size(); ++i) phase.offsets[i] = start_[i] + change[i];
    if (!is_nystroem_) field_.rates(Side::coordinate, phase, node * length, rates_[s]);
    field_.rates(Side::momentum, phase, node * length, rates_[s]);
  }

  Values change = weighted(tableau_.weights, length), error = weighted(tableau_.errors, length);
  if (is_nystroem_) move_coordinates(length, phase, change, error);
  for (std::size_t i = 0; i < change.size(); ++i) {
    errors_[i] = std::abs(error[i]);
    const double offset = start_[i] + change[i];
    phase.offsets[i] = offset - land(phase, i, offset);
  }
  return {.evaluations = static_cast<double>(rates_.size() * (field_.has_momenta() ? 2 : 1))};
}

}  // namespace twinleap::reference
