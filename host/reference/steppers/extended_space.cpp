#include "reference/steppers/extended_space.hpp"

#include <algorithm>

namespace twinleap::reference {

ExtendedSpace::ExtendedSpace(const Model& model, Symbols& symbols)
    : Stepper(model, symbols),
      sequences_(spell_out(model.method, field_.has_momenta())),
      iteration_(model, symbols),
      tableau_(sequences_.size()) {}

StepOutcome ExtendedSpace::move(double length, Phase& phase) {
  field_.evaluations = 0;
  StepOutcome outcome;
  if (model_.method.coupling == Coupling::symmetric) {
    outcome = symmetric_step(length, phase);
  } else {
    run_scheme(length, phase);
    outcome.evaluations = field_.evaluations;
  }
  measure_gaps(phase);
  couple(phase);
  return outcome;
}

void ExtendedSpace::run_scheme(double length, Phase& phase) {
  if (model_.method.scheme.family == Family::extrapolation)
    extrapolate(length, phase);
  else
    field_.apply(sequences_.front(), length, phase);
}

/// Neville's scheme in h^2, where row r took r + 1 leapfrogs.
void ExtendedSpace::extrapolate(double length, Phase& phase) {
  before_extrapolation_ = phase.offsets;
  for (std::size_t row = 0; row < sequences_.size(); ++row) {
    phase.offsets = before_extrapolation_;
    field_.apply(sequences_[row], length, phase);
    tableau_[row] = phase.offsets;
    for (std::size_t coarser = row; coarser-- > 0;) {
      const double ratio = static_cast<double>(row + 1) / static_cast<double>(coarser + 1);
      const std::vector<double>& finer = tableau_[coarser + 1];
      for (std::size_t i = 0; i < finer.size(); ++i)
        tableau_[coarser][i] = finer[i] + (finer[i] - tableau_[coarser][i]) / (ratio * ratio - 1);
    }
  }
  phase.offsets = tableau_.front();
}

/// The unknown is mu. Tangent vectors have none: they start cloned, as under every coupling.
StepOutcome ExtendedSpace::symmetric_step(double length, Phase& phase) {
  Iteration& mu = iteration_;
  return mu.solve(phase, field_, [&] {
    phase.offsets = mu.offsets_before;
    for (std::size_t i = 0; i < mu.unknown.size(); ++i) {
      phase.copy(0)[i] = mu.offsets_before[i] + mu.unknown[i];
      phase.copy(1)[i] = mu.offsets_before[i] - mu.unknown[i];
    }
    run_scheme(length, phase);
    for (std::size_t i = 0; i < model_.flow.state.size(); ++i) {
      const double z1 = phase.copy(0)[i], z2 = phase.copy(1)[i];
      mu.corrections[i] = -(z1 - z2 + 2 * mu.unknown[i]) / 4;
      mu.changes[i] = (z1 + z2) / 2 - mu.offsets_before[i];
    }
  });
}

void ExtendedSpace::measure_gaps(Phase& phase) {
  std::fill(errors_.begin(), errors_.end(), 0.0);
  for (int c = 1; c < model_.method.copies; ++c)
    for (std::size_t i = 0; i < errors_.size(); ++i)
      errors_[i] = larger(errors_[i], std::abs(phase.copy(c)[i] - phase.copy(0)[i]));
}

void ExtendedSpace::couple(Phase& phase) {
  const Method& method = model_.method;
  const bool symmetric = method.coupling == Coupling::symmetric;
  const bool clones = symmetric || method.coupling == Coupling::project;
  if (method.coupling == Coupling::swap && method.copies == 2) field_.mix({1, 0}, phase);

  for (std::size_t i = 0; i < phase.point.size(); ++i) {
    const double offset = field_.project(symmetric ? Weights{0.5, 0.5} : method.projection, phase, i);
    const double absorbed = land(phase, i, offset);
    for (int c = 0; c < method.copies; ++c)
      phase.copy(c)[i] = (clones ? offset : phase.copy(c)[i]) - absorbed;
  }
}

}  // namespace twinleap::reference
