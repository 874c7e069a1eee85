#pragma once

#include "model/model.hpp"
#include "twinleap/result.hpp"

namespace twinleap {

/// The subscripted names whose elements are all columns of the members' rows, or of a recording's points.
/// No array or dimension takes the name of a column.
std::vector<ResultArray> arrays_of_members(const Model& model);
std::vector<ResultArray> arrays_of_recording(const Model& model, const Recording& recording);

}  // namespace twinleap
