#pragma once

#include <optional>
#include <vector>

#include "model/model.hpp"

namespace twinleap {

/// A side for each variable, such that the coordinates' rates are linear in the momenta and the momenta's are
/// functions of the coordinates and the time. A variable at rest counts as a parameter. Nothing when the
/// system has no such form.
std::optional<std::vector<Side>> second_order_sides(const Model& model);

}  // namespace twinleap
