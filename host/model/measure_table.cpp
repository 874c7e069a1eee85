// Every kind of measure. CONTRIBUTING.md says what else a new row needs.
#include "model/measure_table.hpp"

#include <algorithm>

namespace twinleap {

namespace {

std::span<const MeasureType> all_measure_types() {
  using Input = MeasureType::Input;
  using Columns = MeasureType::Columns;
  using Plot = MeasureType::Plot;
  // clang-format off
  static constexpr MeasureType table[] = {
      {.name = "energy_error", .description = "the largest change of H",
       .header = "formulas", .kernel = "Drift<{0}, {formula}>", .input = Input::hamiltonian, .plot = Plot::error},
      {.name = "error", .description = "an estimate of the global error, from a second, finer run",
       .header = "work", .kernel = "LeftToTheHost<{0}>", .at_end = true, .plot = Plot::error},
      {.name = "copy_distance", .description = "the largest gap between the copies",
       .header = "work", .kernel = "WorkDone<{0}, Work::roughness>", .plot = Plot::error},
      {.name = "steps", .description = "accepted steps",
       .header = "work", .kernel = "WorkDone<{0}, Work::steps>", .plot = Plot::work},
      {.name = "rejected_steps", .description = "steps that missed the tolerance",
       .header = "work", .kernel = "WorkDone<{0}, Work::rejected_steps>", .plot = Plot::work},
      {.name = "evaluations", .description = "evaluations of the coordinates' and the momenta's rates, counted apart",
       .header = "work", .kernel = "WorkDone<{0}, Work::evaluations>", .plot = Plot::work},
      {.name = "lyapunov", .description = "the largest Lyapunov exponent",
       .header = "chaos", .kernel = "Lyapunov<{0}, 1, 1>", .tangents = 1, .plot = Plot::about_zero},
      {.name = "lyapunov_spectrum", .description = "every exponent, largest first, as lyapunov_1, lyapunov_2, ..",
       .header = "chaos", .kernel = "Lyapunov<{0}, {number}, {variables}>", .columns = Columns::each_variable,
       .stem = "lyapunov", .tangents = MeasureType::all, .plot = Plot::about_zero},
      {.name = "megno", .description = "mean exponential growth of nearby orbits: 2 on a torus, growing in chaos",
       .header = "chaos", .kernel = "Megno<{0}>", .tangents = 1},
      {.name = "fli", .description = "the fast Lyapunov indicator",
       .header = "chaos", .kernel = "Fli<{0}>", .tangents = 1},
      {.name = "sali", .description = "the smaller alignment index: it falls to 0 in chaos",
       .header = "chaos", .kernel = "Sali<{0}>", .tangents = 2, .compares_tangents = true, .plot = Plot::decades},
      {.name = "gali_2", .description = "the generalised alignment index of 2 vectors; also gali_3, gali_4, ..",
       .header = "chaos", .kernel = "Gali<{0}, {number}>", .columns = Columns::chosen_number, .stem = "gali",
       .tangents = MeasureType::chosen, .compares_tangents = true, .plot = Plot::decades},
      {.name = "ftle", .description = "the finite-time Lyapunov exponent, from the direction that is stretched most",
       .header = "jacobian", .kernel = "Ftle<{0}>", .of_jacobian = true, .at_end = true},
      {.name = "jacobian", .description = "the derivative of each final variable by each starting one, as jacobian_x_y",
       .header = "jacobian", .kernel = "Jacobian<{0}, {variables}>", .columns = Columns::each_pair, .stem = "jacobian",
       .of_jacobian = true, .at_end = true},
      {.name = "floquet", .description = "the moduli of that matrix's eigenvalues, largest first, as floquet_1, floquet_2, ..",
       .header = "jacobian", .kernel = "Floquet<{0}, {variables}>", .columns = Columns::each_variable, .stem = "floquet",
       .of_jacobian = true, .at_end = true},
      {.name = "precession", .description = "the mean advance of phi between minima of r, less 2 pi",
       .header = "formulas", .kernel = "ChangePerTurn<{0}, {angle}, true, {wraps}>", .input = Input::radius_and_angle,
       .turns = Direction::rising},
      {.name = "radial_period", .description = "the mean time between minima of r",
       .header = "formulas", .kernel = "ChangePerTurn<{0}, {time}, false>", .input = Input::radius,
       .turns = Direction::rising},
      {.name = "min", .description = "the least value of a formula: {\"min\": \"r\"}",
       .header = "formulas", .kernel = "Extreme<{0}, {formula}, {two_sided}, -1>", .input = Input::formula,
       .turns = Direction::rising},
      {.name = "max", .description = "the greatest value of a formula",
       .header = "formulas", .kernel = "Extreme<{0}, {formula}, {two_sided}, 1>", .input = Input::formula,
       .turns = Direction::falling},
      {.name = "mean", .description = "the time average of a formula",
       .header = "formulas", .kernel = "Mean<{0}, {integral}>", .input = Input::formula,
       .kernel_without_integral = "HermiteMean<{0}, {integrand}, {slope}, {curvature}>"},
      {.name = "final", .description = "the value of a formula at the end; it may read the measures before it",
       .header = "formulas", .kernel = "Final<{0}, {formula}>", .input = Input::formula},
      {.name = "frequency", .description = "the mean rate of an angle: {\"frequency\": \"phi\"}",
       .header = "frequency", .kernel = "Frequency<{0}, {notes}, {winding}>", .input = Input::formula, .windows = 1,
       .at_end = true},
      {.name = "diffusion", .description = "log10 of that rate's relative change between the run's halves",
       .header = "frequency", .kernel = "Diffusion<{0}, {notes}, {winding}>", .input = Input::formula, .windows = 2,
       .at_end = true},
      {.name = "count", .description = "how often an event happened: {\"count\": \"bounce\"}",
       .header = "events", .kernel = "Count<{0}, {number}>", .input = Input::event},
      {.name = "period", .description = "after how many of those events the state repeats, or 0: {\"period\": \"turn\"}",
       .header = "events", .kernel = "Period<{0}, {number}, {notes}, {recurrence}>", .input = Input::event,
       .compares_states = true},
      {.name = "sensitivity", .description = "each final variable's derivative by a parameter: {\"sensitivity\": \"mu\"} gives dx_dmu",
       .header = "jacobian", .kernel = "Sensitivity<{0}, {variables}, {parameter}>", .input = Input::parameter,
       .columns = Columns::each_slope, .at_end = true},
      // With no description, a row is not for jobs to name.
      {.name = "derived", .header = "formulas", .kernel = "Derived<{0}, {of_columns}>", .at_end = true},
      // These give `error` its scales.
      {.name = "largest size", .header = "formulas", .kernel = "LargestSize<{0}, {formula}>"},
      {.name = "mean size", .header = "formulas", .kernel = "MeanSize<{0}, {formula}>"},
  };
  // clang-format on
  return table;
}

}  // namespace

std::span<const MeasureType> measure_types() {
  const std::span<const MeasureType> all = all_measure_types();
  return {all.begin(), std::find_if(all.begin(), all.end(),
                                    [](const MeasureType& type) { return type.description.empty(); })};
}

const MeasureType* MeasureKind::operator->() const {
  return &*std::find_if(all_measure_types().begin(), all_measure_types().end(),
                        [&](const MeasureType& type) { return type.name == name; });
}

}  // namespace twinleap
