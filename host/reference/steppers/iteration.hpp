#pragma once

#include <algorithm>

#include "reference/steppers/field.hpp"
#include "reference/steppers/stepper.hpp"

namespace twinleap::reference {

/// Watches an iteration on the components [begin, end).
struct Settling {
  std::size_t begin, end;
  double unit = 1;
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
      largest = larger(largest, correction / std::max(unit, std::abs(z[i])));
    }
    settled = std::isfinite(largest) && (all_small || (largest < 256 * eps && largest >= previous));
    previous = largest;
  }
};

/// A fixed-point iteration over all_components.
struct Iteration {
  Iteration(const Model& model, Symbols& symbols)
      : symbols(symbols),
        unit(evaluator_of(model, {model.flow.scales.state.now})),
        state_size(model.flow.state.size()),
        unknown(all_components(model.flow).size()),
        corrections(unknown),
        changes(unknown) {}

  /// Calls round(), which fills `corrections` and `changes` from `unknown`, until that has settled. A settled
  /// part keeps its unknown, so later rounds repeat its result and tangent vectors cannot alter the state.
  template <class Round>
  StepOutcome solve(const Phase& start, const Field& field, Round round) {
    constexpr int most_rounds = 100;
    offsets_before = start.offsets;
    std::fill(unknown.begin(), unknown.end(), 0.0);
    Settling state{0, state_size, unit(symbols.at(start))[0]}, tangents{state.end, unknown.size()};
    double evaluations = 0;
    for (int r = 0; r < most_rounds && !(state.settled && tangents.settled); ++r) {
      round();
      if (!state.settled) {
        evaluations = field.evaluations;
        state.judge(start.point, changes, corrections);
      }
      tangents.judge(start.point, changes, corrections);
      for (std::size_t i = state.settled ? state.end : 0; i < unknown.size(); ++i)
        unknown[i] += corrections[i];
    }
    return {state.settled && tangents.settled, evaluations};
  }

  Symbols& symbols;
  Evaluator unit;
  std::size_t state_size;
  std::vector<double> unknown, corrections, changes, offsets_before;
};

}  // namespace twinleap::reference
