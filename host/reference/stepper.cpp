#include "reference/stepper.hpp"

#include <algorithm>

namespace twinleap::reference {
namespace {

constexpr int most_rounds = 100;

/// Watches an iteration on the components [begin, end).
struct Settling {
  std::size_t begin, end;
  bool settled = false;
  double previous = std::numeric_limits<double>::infinity();

  void judge(std::span<const double> z, std::span<const double> changes,
             std::span<const double> corrections) {
    constexpr double eps = std::numeric_limits<double>::epsilon();
    bool all_small = true;
    double largest = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const double correction = std::abs(corrections[i]);
      all_small = all_small && correction <= 4 * eps * (std::abs(z[i]) + std::abs(changes[i]));
      largest = larger(largest, correction / std::max(1.0, std::abs(z[i])));
    }
    settled = std::isfinite(largest) && (all_small || (largest < 256 * eps && largest >= previous));
    previous = largest;
  }
};

}  // namespace

Stepper::Stepper(const Model& model, Symbols& symbols)
    : model_(model),
      space_(model, symbols),
      sequences_(spell_out(model.method, space_.has_momenta())),
      gaps_(all_components(model.flow).size()),
      unknown_(gaps_),
      corrections_(gaps_),
      changes_(gaps_),
      tableau_(sequences_.size()) {}

void Stepper::set_member(double from, double omega) {
  from_ = from;
  space_.set_member(from, omega);
}

StepOutcome Stepper::step(const Phase& start, double length, Phase& end) {
  end = start;
  for (std::size_t i = gaps_.size(); i < end.point.size(); ++i) end.point[i] = 0;  // The means' integrals.
  for (int c = 0; c < model_.method.copies; ++c)
    for (std::size_t i = model_.flow.state.size(); i < end.point.size(); ++i) end.copy(c)[i] = end.point[i];

  space_.evaluations = 0;
  StepOutcome outcome;
  if (model_.method.scheme.family == Family::implicit_midpoint) {
    outcome = midpoint_step(length, end);
  } else if (model_.method.coupling == Coupling::symmetric) {
    outcome = symmetric_step(length, end);
  } else {
    run_scheme(length, end);
    outcome.evaluations = space_.evaluations;
  }
  measure_gaps(end);
  couple(end);

  end.elapsed = model_.flow.elapsed ? end.point[*model_.flow.elapsed] : start.elapsed + length;
  end.time = from_ + end.elapsed;
  return outcome;
}

void Stepper::run_scheme(double length, Phase& phase) {
  if (model_.method.scheme.family == Family::extrapolation)
    extrapolate(length, phase);
  else
    space_.apply(sequences_.front(), length, phase);
}

/// Neville's scheme in h^2, where row r took r + 1 leapfrogs.
void Stepper::extrapolate(double length, Phase& phase) {
  before_extrapolation_ = phase.offsets;
  for (std::size_t row = 0; row < sequences_.size(); ++row) {
    phase.offsets = before_extrapolation_;
    space_.apply(sequences_[row], length, phase);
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

// A settled part keeps its unknown, so later rounds repeat its result and tangent vectors cannot alter the
// state.
template <class Round>
StepOutcome Stepper::iterate(const Phase& start, Round round) {
  before_iteration_ = start.offsets;
  std::fill(unknown_.begin(), unknown_.end(), 0.0);
  Settling state{0, model_.flow.state.size()}, tangents{state.end, unknown_.size()};
  double evaluations = 0;
  for (int r = 0; r < most_rounds && !(state.settled && tangents.settled); ++r) {
    round();
    if (!state.settled) {
      evaluations = space_.evaluations;
      state.judge(start.point, changes_, corrections_);
    }
    tangents.judge(start.point, changes_, corrections_);
    for (std::size_t i = state.settled ? state.end : 0; i < unknown_.size(); ++i)
      unknown_[i] += corrections_[i];
  }
  return {state.settled && tangents.settled, evaluations};
}

/// The unknown is mu. Tangent vectors have none: they start cloned, as under every coupling.
StepOutcome Stepper::symmetric_step(double length, Phase& phase) {
  return iterate(phase, [&] {
    phase.offsets = before_iteration_;
    for (std::size_t i = 0; i < unknown_.size(); ++i) {
      phase.copy(0)[i] = before_iteration_[i] + unknown_[i];
      phase.copy(1)[i] = before_iteration_[i] - unknown_[i];
    }
    run_scheme(length, phase);
    for (std::size_t i = 0; i < model_.flow.state.size(); ++i) {
      const double z1 = phase.copy(0)[i], z2 = phase.copy(1)[i];
      corrections_[i] = -(z1 - z2 + 2 * unknown_[i]) / 4;
      changes_[i] = (z1 + z2) / 2 - before_iteration_[i];
    }
  });
}

/// The unknown is d, the change over the step.
StepOutcome Stepper::midpoint_step(double length, Phase& phase) {
  return iterate(phase, [&] {
    for (std::size_t i = 0; i < unknown_.size(); ++i)
      phase.offsets[i] = before_iteration_[i] + unknown_[i] / 2;
    space_.rates(phase, length / 2, changes_);
    for (std::size_t i = 0; i < unknown_.size(); ++i) {
      changes_[i] *= length;
      corrections_[i] = changes_[i] - unknown_[i];
      phase.offsets[i] = before_iteration_[i] + changes_[i];
    }
  });
}

void Stepper::measure_gaps(Phase& phase) {
  std::fill(gaps_.begin(), gaps_.end(), 0.0);
  for (int c = 1; c < model_.method.copies; ++c)
    for (std::size_t i = 0; i < gaps_.size(); ++i)
      gaps_[i] = larger(gaps_[i], std::abs(phase.copy(c)[i] - phase.copy(0)[i]));
}

void Stepper::couple(Phase& phase) {
  const Method& method = model_.method;
  const bool symmetric = method.coupling == Coupling::symmetric;
  const bool clones = symmetric || method.coupling == Coupling::project;
  if (method.coupling == Coupling::swap && method.copies == 2) space_.mix({1, 0}, phase);

  for (std::size_t i = 0; i < phase.point.size(); ++i) {
    const double offset = space_.project(symmetric ? Weights{0.5, 0.5} : method.projection, phase, i);
    phase.point[i] = phase.base[i] + offset;
    double absorbed = 0;
    if (method.compensated && i < model_.flow.state.size()) {
      absorbed = phase.point[i] - phase.base[i];
      phase.base[i] = phase.point[i];
    }
    for (int c = 0; c < method.copies; ++c)
      phase.copy(c)[i] = (clones ? offset : phase.copy(c)[i]) - absorbed;
  }
}

}  // namespace twinleap::reference
