#pragma once

#include "model/model.hpp"

namespace twinleap {

/// Fills the features of model.flow.watch, without their slopes. `integrated` are the formulas that the
/// stepper sees, or the H that they come from; `observed` those whose zeros or turning points matter.
void find_features(Model& model, std::span<const Expr> integrated, std::span<const Expr> observed);

}  // namespace twinleap
