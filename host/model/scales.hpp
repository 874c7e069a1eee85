// The sizes against which errors are judged, whatever the units. docs/stepping.md describes them.
#pragma once

#include <vector>

#include "formula/graph.hpp"

namespace twinleap {

struct Model;

struct Scales {
  /// At a fixed step, what stands for the 1 in max(1, |x|). It is never below its first value.
  struct Unit {
    Expr first;  ///< Of the inputs alone.
    Expr now;
  };

  Expr least;          ///< The size of a variable that has been 0 so far; of the inputs alone.
  Unit state, energy;  ///< From the largest variable, and from the terms of H.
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
