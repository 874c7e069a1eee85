#pragma once

#include "reference/steppers/iteration.hpp"

namespace twinleap::reference {

/// Solves d = h F(z + d/2, t + h/2).
class ImplicitMidpoint final : public Stepper {
 public:
  ImplicitMidpoint(const Model& model, Symbols& symbols)
      : Stepper(model, symbols), iteration_(model, symbols) {}

 private:
  StepOutcome move(double length, Phase& phase) override {
    field_.evaluations = 0;
    Iteration& d = iteration_;
    const StepOutcome outcome = d.solve(phase, field_, [&] {
      for (std::size_t i = 0; i < d.unknown.size(); ++i)
        phase.offsets[i] = d.offsets_before[i] + d.unknown[i] / 2;
      for (const Side side : {Side::coordinate, Side::momentum})
        field_.rates(side, phase, length / 2, d.changes);
      for (std::size_t i = 0; i < d.unknown.size(); ++i) {
        d.changes[i] *= length;
        d.corrections[i] = d.changes[i] - d.unknown[i];
        phase.offsets[i] = d.offsets_before[i] + d.changes[i];
      }
    });
    for (std::size_t i = 0; i < phase.point.size(); ++i) phase.offsets[i] -= land(phase, i, phase.offsets[i]);
    return outcome;
  }

  Iteration iteration_;
};

}  // namespace twinleap::reference
