#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "formula/graph.hpp"

namespace twinleap {

// clang-format off
enum class MeasureKind {
  drift,  ///< The largest change of a formula: `energy_error`, and invariants.
  minimum, maximum, mean, final_value, precession, radial_period,
  lyapunov, lyapunov_spectrum, fli, megno, sali, gali,
  copy_distance, evaluations, steps, rejected_steps,
  error,  ///< Needs a second run, so an engine leaves it NaN; see backend/error_estimate.hpp.
};
// clang-format on

/// One column of the result. docs/stepping.md defines each kind.
struct Measure {
  std::string name;
  MeasureKind kind = MeasureKind::drift;
  Expr formula;   ///< The radius, for precession and radial_period.
  Expr angle;     ///< For precession.
  int index = 0;  ///< The exponent's rank, from 0, for lyapunov_spectrum; k for gali.
  /// The formula's first and second derivatives by the time along an orbit, where the kind needs them.
  std::array<Expr, 2> derivatives{};
  Expr symbol;               ///< Stands for the value so far in stop conditions.
  bool angle_wraps = false;  ///< It jumps by whole turns, as atan2 does.
};

enum class Direction { rising, falling, both };

/// Where a formula passes through zero, as seen with the time increasing.
struct Crossing {
  Expr surface;
  Direction direction = Direction::rising;
};

/// The times first + k every, k = 0, 1, .., with `every` signed like the run; or the listed ones.
struct Schedule {
  Expr first, every;
  std::vector<double> listed;  ///< Ascending. At most one recording of a model has a list.
};

struct NamedFormula {
  std::string name;
  Expr formula;
};

/// A section or a trajectory: points along each orbit, which go to a table of their own.
struct Recording {
  std::string name;
  std::optional<Crossing> crossing;  ///< Without one, `schedule` applies.
  Schedule schedule;
  bool after_transient = false;
  std::vector<NamedFormula> columns;  ///< The variables, then what the job added.
};

}  // namespace twinleap
