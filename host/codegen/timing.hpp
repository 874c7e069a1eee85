#pragma once

#include "model/model.hpp"

namespace twinleap {

/// A member's span and steps, and whether it can start, as formulas of its inputs.
struct MemberTiming {
  /// `graph` is a copy of the model's.
  MemberTiming(const Model& model, Graph& graph);

  Expr span, direction, transient;
  Expr step;                           ///< Signed. 0 by tolerance.
  Expr max_step;                       ///< Positive, where the job has one.
  Expr last_step_high, last_step_low;  ///< Their sum is the number of the last fixed step, from 0.
  Expr status;                         ///< kernels::running, or why the member does not start.
};

}  // namespace twinleap
