#include "reference/steppers/differentiated.hpp"

namespace twinleap::reference {

Differentiated::Differentiated(const Model& model, Symbols& symbols)
    : Stepper(model, symbols),
      tableau_(*model.method.scheme.tableau),
      symbols_(symbols),
      accelerate_(model.graph, model.flow.accelerations),
      rates_(tableau_.nodes.size(), std::vector<double>(errors_.size())),
      accelerations_(tableau_.nodes.size()) {}

StepOutcome Differentiated::move(double length, Phase& phase) {
  const std::vector<double> start = phase.offsets;
  for (std::size_t s = 0; s < rates_.size(); ++s) {
    const double time = tableau_.nodes[s] * length;
    for (std::size_t i = 0; s > 0 && i < first_integral_; ++i) {
      double bend = 0;
      for (std::size_t j = 0; j < s; ++j) bend += tableau_.rows[s][j] * accelerations_[j][i];
      phase.offsets[i] = start[i] + (time * rates_[0][i] + length * (length * bend));
    }
    for (const Side side : {Side::coordinate, Side::momentum}) field_.rates(side, phase, time, rates_[s]);
    const std::span<const double> found = accelerate_(symbols_.values());
    accelerations_[s].assign(found.begin(), found.end());
  }

  for (std::size_t i = 0; i < errors_.size(); ++i) {
    double mean_rate = 0, embedded_rate = i < first_integral_ ? rates_[0][i] : 0;
    for (std::size_t s = 0; s < rates_.size(); ++s) {
      const double embedded_weight = tableau_.weights[s] - tableau_.errors[s], rest = 1 - tableau_.nodes[s];
      mean_rate += tableau_.weights[s] * rates_[s][i];
      if (i >= first_integral_) {
        embedded_rate += embedded_weight * rates_[s][i];
      } else if (rest > 0) {
        embedded_rate += embedded_weight * rest * length * accelerations_[s][i];
      }
    }
    errors_[i] = std::abs(length * (mean_rate - embedded_rate));
    const double offset = start[i] + length * mean_rate;
    phase.offsets[i] = offset - land(phase, i, offset);
  }
  return {.evaluations = static_cast<double>(rates_.size() * (field_.has_momenta() ? 2 : 1))};
}

}  // namespace twinleap::reference
