#pragma once

#include <string>

#include "model/model.hpp"

namespace twinleap {

/// What is not finite at this member's start, for a message: a variable, a rate, or the slope of a rate that
/// a tangent vector needs. Empty when all of them are.
std::string what_is_not_finite(const Model& model, std::uint64_t member);

}  // namespace twinleap
