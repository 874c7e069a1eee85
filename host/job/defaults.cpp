#include "job/defaults.hpp"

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

bool compensated(Precision precision, const std::optional<Tolerance>& tolerance) {
  return precision == Precision::float32 || (tolerance && strictness(*tolerance) < 1e-11);
}

double divergence_limit(const Method& method) {
  // Copies that are never joined again drift further apart on a sound orbit.
  const bool rejoined =
      method.copies == 1 || method.coupling == Coupling::project || method.coupling == Coupling::symmetric;
  return rejoined ? 0.03 : 0.25;
}

}  // namespace twinleap::defaults
