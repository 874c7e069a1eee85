#include "job/defaults.hpp"

#include <algorithm>
#include <cmath>

#include "model/field_cost.hpp"

namespace twinleap::defaults {

Scheme quickest_scheme(const Model& model) {
  // The work for a span, in which `verner9` evaluates the field once. The figures are fitted to the
  // benchmark's systems, at equal error. A higher order gains as the tolerance tightens.
  const double strict = model.tolerance->strictness();
  const FieldCost cost = rough_field_cost(model);
  const double extrapolation =
      (cost.operations + 3 * cost.sinusoids + 1.7 * cost.places) * (strict > 1e-11 ? 1.55 : 1.35);
  const double pair = cost.operations + 18 * cost.sinusoids + 6.5 * cost.places;
  const double differentiated =
      (cost.operations + cost.slopes + 30 * cost.sinusoids + 10 * cost.places) / (strict > 1e-6    ? 1.6
                                                                                  : strict > 1e-11 ? 2.2
                                                                                                   : 2.5);
  // The derivative takes time to compile, and may leave the range of floats. Switches cut its long steps.
  constexpr double most_places = 48, most_operations = 2000;
  const bool may_differentiate = model.precision == Precision::float64 && !cost.has_switches &&
                                 cost.places <= most_places && cost.operations <= most_operations;
  // Beside the pair's stages it must gain clearly, since a GPU's registers then no longer hold it.
  const double rival = extrapolation < pair ? extrapolation : pair / (cost.places > 4 ? 1.2 : 1);
  if (may_differentiate && differentiated < rival) return scheme_named(second_order_pair);
  return pair < extrapolation ? scheme_named("verner9") : model.method.scheme;
}

double tolerance(Precision precision) { return precision == Precision::float32 ? 1e-6 : 1e-12; }

int extrapolation_order(const Tolerance& tolerance) {
  return tolerance.strictness() >= 1e-6 ? 8 : tolerance.strictness() >= 1e-8 ? 10 : 12;
}

double rounding_floor(const Model& model) {
  return std::ldexp(number_type(model.precision).epsilon, std::max(model.method.scheme.order, 6));
}

bool is_below_rounding(const Model& model) {
  return model.tolerance && model.tolerance->strictness() < rounding_floor(model);
}

bool compensated(const Model& model) {
  return model.precision == Precision::float32 || is_below_rounding(model) ||
         (model.tolerance && model.tolerance->strictness() < 1e-11);
}

double divergence_limit(const Method& method) {
  // Copies that are never joined again drift further apart on a sound orbit.
  const bool rejoined =
      method.copies == 1 || method.coupling == Coupling::project || method.coupling == Coupling::symmetric;
  return rejoined ? 0.03 : 0.25;
}

}  // namespace twinleap::defaults
