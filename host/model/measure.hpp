#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "formula/graph.hpp"
#include "model/measure_table.hpp"

namespace twinleap {

/// An angle in the form that lets it be followed through any number of turns.
struct Winding {
  /// For each atan2 in it: y and x, then their first derivatives along the orbit, and then their second.
  std::vector<Expr> points;
  std::vector<Expr> symbols;    ///< For each: its angle, which goes on counting turns, and two derivatives.
  std::array<Expr, 3> angle{};  ///< With two derivatives. They read those symbols.
  Expr rounding;                ///< Of the angle; see formula/rounding.hpp.
  std::vector<Expr> shifts;     ///< For each event, what a `mod` in its `set` adds to the angle.
  double limit = 0;             ///< The part of the angle's change in a step that its derivatives may miss.
  double noise = 0;             ///< The relative error of a variable.
};

/// What must come back for the motion to repeat.
struct Recurrence {
  std::vector<Expr> values;
  std::size_t first_phase = 0;  ///< From here on, they may differ by whole turns.
  double noise = 0;             ///< The relative difference that the integration's own error explains.
};

/// One column of the result. docs/measures.md defines each kind.
struct Measure {
  std::string name;
  MeasureKind kind;
  Expr formula;    ///< The radius, of a kind that counts turns.
  Expr angle;      ///< For precession.
  int index = 0;   ///< The number in its name, or from 1 its place among its kind's columns; or its event.
  Expr integrand;  ///< The formula of a mean, with its switches frozen.
  /// The formula's first and second derivatives by the time along an orbit, where the kind needs them.
  std::array<Expr, 2> derivatives{};
  Expr symbol;               ///< Stands for the value so far in stops, and for the last one in `final`.
  bool angle_wraps = false;  ///< It jumps by whole turns, as atan2 does.
  /// The formula of a `min` or `max` that jumps, with its switches frozen. They cut steps, so that both sides
  /// of each jump are seen.
  std::optional<Expr> two_sided;
  Expr parameter;  ///< The symbol by which a sensitivity is taken.
  Winding winding;
  Recurrence recurrence;
};

inline bool is_a_mean(const Measure& measure) { return !measure.kind->kernel_without_integral.empty(); }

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

/// What happens at a crossing.
struct Event {
  std::string name;
  Crossing crossing;
  bool periodic = false;  ///< It happens at every whole value of the surface, which is a line in the time.
  Expr condition;
  std::map<std::size_t, Expr> set;  ///< By the variable's place in Model::variables.
  double stop_at = 0;               ///< The happening that ends the trajectory, from 1; 0 for none.
  int status = 0;
  Expr refusal;  ///< The status that ends the trajectory where its formulas cannot be read; elsewhere 0.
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
