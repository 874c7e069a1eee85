#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "formula/graph.hpp"
#include "model/measure_table.hpp"

namespace twinleap {

/// One column of the result. docs/stepping.md defines each kind.
struct Measure {
  std::string name;
  MeasureKind kind;
  Expr formula;   ///< The radius, of a kind that counts turns.
  Expr angle;     ///< For precession.
  int index = 0;  ///< The number in its name, of a kind with numbered columns.
  /// The formula's first and second derivatives by the time along an orbit, where the kind needs them.
  std::array<Expr, 2> derivatives{};
  Expr symbol;               ///< Stands for the value so far in stop conditions.
  bool angle_wraps = false;  ///< It jumps by whole turns, as atan2 does.
};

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
