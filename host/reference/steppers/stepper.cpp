#include "reference/steppers/stepper.hpp"

#include "model/stiffness.hpp"
#include "reference/steppers/differentiated.hpp"
#include "reference/steppers/extended_space.hpp"
#include "reference/steppers/implicit_midpoint.hpp"
#include "reference/steppers/rosenbrock.hpp"
#include "reference/steppers/runge_kutta.hpp"

namespace twinleap::reference {

void Stepper::restart(Phase& phase, std::size_t i) const {
  const bool in_base = model_.method.compensated && i < model_.flow.state.size();
  if (in_base) phase.base[i] = phase.point[i];
  for (int c = 0; c < model_.method.copies; ++c) phase.copy(c)[i] = in_base ? 0 : phase.point[i];
}

StepOutcome Stepper::step(const Phase& start, double length, Phase& end) {
  end = start;
  std::fill(end.point.begin() + static_cast<std::ptrdiff_t>(first_integral_), end.point.end(), 0.0);
  for (std::size_t i = model_.flow.state.size(); i < end.point.size(); ++i) restart(end, i);
  const StepOutcome outcome = move(length, end);
  end.elapsed = model_.flow.elapsed ? end.point[*model_.flow.elapsed] : start.elapsed + length;
  end.time = from_ + end.elapsed;
  return outcome;
}

double Stepper::land(Phase& phase, std::size_t i, double offset) const {
  phase.point[i] = phase.base[i] + offset;
  if (!model_.method.compensated || i >= model_.flow.state.size()) return 0;
  const double absorbed = phase.point[i] - phase.base[i];
  phase.base[i] = phase.point[i];
  return absorbed;
}

std::unique_ptr<Stepper> make_stepper(const Model& model, Symbols& symbols) {
  if (model.method.scheme.family == Family::implicit_midpoint)
    return std::make_unique<ImplicitMidpoint>(model, symbols);
  if (model.method.scheme.family == Family::rosenbrock) return std::make_unique<Rosenbrock>(model, symbols);
  std::unique_ptr<Stepper> plain;
  if (model.method.scheme.family == Family::differentiated) {
    plain = std::make_unique<Differentiated>(model, symbols);
  } else if (model.method.scheme.tableau != nullptr) {
    plain = std::make_unique<RungeKutta>(model, symbols);
  } else {
    plain = std::make_unique<ExtendedSpace>(model, symbols);
  }
  if (!watches_stiffness(model)) return plain;
  return std::make_unique<ExplicitOrRosenbrock>(model, symbols, std::move(plain));
}

}  // namespace twinleap::reference
