// What the measures of repeating motion follow: `frequency`, `diffusion` and `period`.
#pragma once

#include "model/model.hpp"

namespace twinleap {

/// Both need the flow's rates.
Winding winding_of(Model& model, Expr angle);
Recurrence recurrence_of(Model& model);

/// How many numbers a trajectory carries for this measure, beside the few that any may keep.
std::size_t notes_needed(const Measure& measure);

}  // namespace twinleap
