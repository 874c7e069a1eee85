#include "job/defaults.hpp"

#include <algorithm>
#include <cmath>

#include "model/field_cost.hpp"

namespace twinleap::defaults {
namespace {

double strictness(const Tolerance& tolerance) {
  return tolerance.relative > 0 ? tolerance.relative : tolerance.absolute;
}

}  // namespace

bool pair_is_quicker(const Model& model) {
  // Fitted to the benchmark's systems. Extrapolation's order rises at tight tolerances, and the pair's
  // cannot.
  const double more_evaluations = strictness(*model.tolerance) > 1e-11 ? 1.55 : 1.35;
  constexpr double sums_of_pair = 6.5, sums_of_extrapolation = 1.7, carried_sinusoid = 3,
                   evaluated_sinusoid = 18;
  const FieldCost cost = rough_field_cost(model);
  return (cost.operations + carried_sinusoid * cost.sinusoids + sums_of_extrapolation * cost.places) *
             more_evaluations >
         cost.operations + evaluated_sinusoid * cost.sinusoids + sums_of_pair * cost.places;
}

double tolerance(Precision precision) { return precision == Precision::float32 ? 1e-6 : 1e-12; }

int extrapolation_order(const Tolerance& tolerance) {
  return strictness(tolerance) >= 1e-6 ? 8 : strictness(tolerance) >= 1e-8 ? 10 : 12;
}

double rounding_floor(const Model& model) {
  return std::ldexp(number_type(model.precision).epsilon, std::max(model.method.scheme.order, 6));
}

bool is_below_rounding(const Model& model) {
  return model.tolerance && strictness(*model.tolerance) < rounding_floor(model);
}

bool compensated(const Model& model) {
  return model.precision == Precision::float32 || is_below_rounding(model) ||
         (model.tolerance && strictness(*model.tolerance) < 1e-11);
}

double divergence_limit(const Method& method) {
  // Copies that are never joined again drift further apart on a sound orbit.
  const bool rejoined =
      method.copies == 1 || method.coupling == Coupling::project || method.coupling == Coupling::symmetric;
  return rejoined ? 0.03 : 0.25;
}

}  // namespace twinleap::defaults
