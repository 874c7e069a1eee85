#pragma once

#include "model/model.hpp"

namespace twinleap {

/// Makes the model end a member with `status` where it would read one of model.data outside its range. What
/// is only reported, and so cannot end an orbit, becomes NaN there. `calls` are the Op::data_piece that the
/// job's own formulas have made.
void keep_within_data(Model& model, std::span<const Expr> calls, int status);

}  // namespace twinleap
