// The sizes against which errors are judged, whatever the units. docs/stepping.md describes them.
#pragma once

#include <vector>

#include "formula/graph.hpp"

namespace twinleap {

struct Model;

/// The formulas here are of the inputs alone.
struct Scales {
  Expr least;   ///< The size of a variable that has been 0 so far.
  Expr unit;    ///< The largest of the starts, up to 1.
  Expr energy;  ///< The size of the terms of H at the start, up to 1.
  /// For each variable, the fewest that it can stay at 0 with, itself among them; or none.
  std::vector<std::vector<std::size_t>> vanishes_with;
  /// For each variable that does so alone and could grow again, its rate over itself near 0; else 0.
  std::vector<Expr> regrowth;
};

Scales find_scales(Model& model);

/// Whether the time is among what the stepper's formulas read.
bool integrands_read_time(const Model& model);
/// Whether each variable and integral has an absolute tolerance of its own, which rounding may raise.
bool has_floors(const Model& model);

}  // namespace twinleap
