// What is watched along a step, so that nothing is stepped over. docs/events.md describes it.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "formula/graph.hpp"

namespace twinleap {

/// A smooth formula whose zeros matter, and a symbol that says on which side of them the orbit is.
struct Surface {
  Expr value, mode;
  Expr slope;     ///< By the variable in which steps are taken.
  Expr rounding;  ///< Of the value; see formula/rounding.hpp.
  /// By how much later than the orbit a neighbour at the first tangent vector meets it; 0 where that has no
  /// effect.
  Expr delay;
  bool is_floor = false;  ///< Every whole number is a level, and the mode is the floor. Else it is the sign.
  /// Of such a surface, the array in Graph::data whose entries are its levels instead; or -1.
  int knots = -1;
  /// Of knots that cut: a step goes at most this many times as far as the slope puts the next one. It is 1
  /// where the slope is steady, and else 2. 0 sets no limit.
  int aim = 0;
  bool cuts = false;           ///< The rates read its mode, so a step ends at it.
  bool only_observed = false;  ///< By a section or for turning points.
  bool jumps = false;          ///< The rates or the state may jump at it, and not only bend.
  bool resets = false;         ///< An event on it changes the state.
  bool of_time = false;        ///< It reads no variable.
  bool smooth = true;          ///< Else it reads a measure, whose slope is not known.
  /// Of a switch whose own mode can push the orbit back at it: a symbol, 1 while the orbit slides on it.
  std::optional<Expr> sliding;
  /// Of such a switch, those that it interacts with. At most one of a group slides.
  int group = -1;
  /// 1 or -1 for a surface that is positive while the rates on that side hold the group's sliding orbit.
  int holds_side = 0;
};

/// The value at which a surface with many levels enters this mode from below.
inline double level_at(const Graph& graph, const Surface& surface, double mode) {
  return surface.knots < 0 ? mode : entry_of((*graph.data)[surface.knots], mode);
}

inline double mode_at(const Graph& graph, const Surface& surface, double value) {
  if (surface.knots >= 0) return piece_of((*graph.data)[surface.knots], value);
  return evaluate(surface.is_floor ? Op::floor : Op::sign, value, 0, 0);
}

/// The mode whose level is nearest to the value; 0 for a sign.
inline double nearest_level(const Graph& graph, const Surface& surface, double value) {
  if (surface.knots < 0) return surface.is_floor ? std::round(value) : 0;
  const double own = mode_at(graph, surface, value);
  return level_at(graph, surface, own + 1) - value < value - level_at(graph, surface, own) ? own + 1 : own;
}

/// The argument of a function that could do much between the two ends of a step.
struct Feature {
  enum class Kind {
    phase,  ///< Of a sine.
    ramp,   ///< Of a function that is flat away from 0, on one side or both.
    divisor,
  };
  Expr value;
  Kind kind = Kind::phase;
  Expr slope;
};

struct Watch {
  std::vector<Surface> surfaces;
  std::vector<Feature> features;
  std::size_t features_of_rates =
      0;                        ///< The first ones. They shorten steps; the others only call for probes.
  bool drops_features = false;  ///< There were too many.

  /// The surface of each event, of each recording that has one, and of each measure that needs turning
  /// points.
  std::vector<std::size_t> of_events;
  std::map<std::size_t, std::size_t> of_recordings, of_measures;
  std::vector<Expr> stops;  ///< Each stop's condition, as a formula of modes.
};

}  // namespace twinleap
