#include "job/measure_names.hpp"

namespace twinleap {

std::span<const MeasureName> named_measures() {
  using enum MeasureKind;
  static constexpr MeasureName table[] = {
      {"energy_error", drift, "the largest change of H"},
      {"error", error, "an estimate of the global error, from a second, finer run"},
      {"copy_distance", copy_distance, "the largest gap between the copies"},
      {"steps", steps, "accepted steps"},
      {"rejected_steps", rejected_steps, "steps that missed the tolerance"},
      {"evaluations", evaluations, "evaluations of the coordinates' and the momenta's rates, counted apart"},
      {"lyapunov", lyapunov, "the largest Lyapunov exponent"},
      {"lyapunov_spectrum", lyapunov_spectrum,
       "every exponent, largest first, as lyapunov_1, lyapunov_2, .."},
      {"megno", megno, "mean exponential growth of nearby orbits: 2 on a torus, growing in chaos"},
      {"fli", fli, "the fast Lyapunov indicator"},
      {"sali", sali, "the smaller alignment index: it falls to 0 in chaos"},
      {"gali_2", gali, "the generalised alignment index of 2 vectors; also gali_3, gali_4, .."},
      {"precession", precession, "the mean advance of phi between minima of r, less 2 pi"},
      {"radial_period", radial_period, "the mean time between minima of r"},
  };
  return table;
}

std::span<const MeasureName> formula_measures() {
  using enum MeasureKind;
  static constexpr MeasureName table[] = {
      {"min", minimum, "the least value of a formula: {\"min\": \"r\"}"},
      {"max", maximum, "the greatest value of a formula"},
      {"mean", mean, "the time average of a formula"},
      {"final", final_value, "the value of a formula at the end"},
  };
  return table;
}

}  // namespace twinleap
