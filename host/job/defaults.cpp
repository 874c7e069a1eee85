#include "job/defaults.hpp"

#include <algorithm>
#include <cmath>

namespace twinleap::defaults {
namespace {

double strictness(const Tolerance& tolerance) {
  return tolerance.relative > 0 ? tolerance.relative : tolerance.absolute;
}

}  // namespace

double tolerance(Precision precision) { return precision == Precision::float32 ? 1e-6 : 1e-12; }

int extrapolation_order(const Tolerance& tolerance) {
  return strictness(tolerance) >= 1e-6 ? 8 : strictness(tolerance) > 1e-11 ? 10 : 12;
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
