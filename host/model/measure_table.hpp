#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace twinleap {

enum class Direction { rising, falling, both };

/// A row of the table of measures: all that the host knows of a kind.
struct MeasureType {
  /// What a job gives with the name.
  enum class Input { nothing, hamiltonian, formula, radius, radius_and_angle, event, parameter };
  enum class Columns {
    one,
    chosen_number,  ///< NAME_k, for the k that the job writes.
    each_variable,  ///< STEM_1, STEM_2, ..
    each_pair,      ///< STEM_x_y, for every two variables.
    each_slope,     ///< dx_dNAME, for every variable.
  };
  /// For tangent vectors: as many as the k of the name, or as there are variables.
  static constexpr int chosen = -1, all = -2;
  enum class Plot { linear, decades, about_zero, error, work };

  std::string_view name, description;
  /// Its header in kernels/measures, and its type there. {0} is its row of Moment::kept. The
  /// named fields are those of `measure_type` in codegen/observers.cpp.
  std::string_view header, kernel;
  Input input = Input::nothing;
  Columns columns = Columns::one;
  std::string_view stem;
  int tangents = 0;
  bool compares_tangents = false;  ///< As they would be, had they never been orthogonalised.
  bool of_jacobian = false;        ///< It reads the flow's Jacobian.
  int windows = 0;               ///< Into how many parts it divides the run, to find an angle's rate in each.
  bool compares_states = false;  ///< At an event.
  /// It has no value until the run is over. Its one kernel type then gives all of its columns.
  bool at_end = false;
  std::optional<Direction> turns;  ///< How its formula's derivative passes 0 at the points that it needs.
  /// The stepper integrates its formula. Where it cannot, this type serves, with two derivatives.
  std::string_view kernel_without_integral;
  Plot plot = Plot::linear;
};

/// Those that a job can ask for.
std::span<const MeasureType> measure_types();

/// A row of the table, by name. The few that the host treats specially have a constant.
struct MeasureKind {
  std::string_view name;

  const MeasureType* operator->() const;
  bool operator==(const MeasureKind&) const = default;

  static const MeasureKind drift, error, copy_distance, steps, rejected_steps, evaluations, largest_size,
      mean_size, final, derived;
};

/// Also of invariants.
inline constexpr MeasureKind MeasureKind::drift{"energy_error"};
/// It needs a second run, so an engine leaves it NaN; see backend/error_estimate.hpp.
inline constexpr MeasureKind MeasureKind::error{"error"};
inline constexpr MeasureKind MeasureKind::copy_distance{"copy_distance"};
inline constexpr MeasureKind MeasureKind::steps{"steps"};
inline constexpr MeasureKind MeasureKind::rejected_steps{"rejected_steps"};
inline constexpr MeasureKind MeasureKind::evaluations{"evaluations"};
inline constexpr MeasureKind MeasureKind::final{"final"};
/// A `final` that reads other measures.
inline constexpr MeasureKind MeasureKind::derived{"derived"};
inline constexpr MeasureKind MeasureKind::largest_size{"largest size"};
inline constexpr MeasureKind MeasureKind::mean_size{"mean size"};

}  // namespace twinleap
