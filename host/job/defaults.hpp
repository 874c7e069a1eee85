// What a job gets when it does not say. docs/job.md lists the same values.
#pragma once

#include <optional>
#include <string_view>

#include "model/model.hpp"

namespace twinleap::defaults {

inline constexpr double max_steps = 1e8;  ///< When their number is not known in advance.
/// Where the default would be a splitting, and the method rules one out.
inline constexpr std::string_view composition = "kahan_li6";

double tolerance(Precision precision);
/// An absent tolerance is a fixed step.
std::string_view scheme(const std::optional<Tolerance>& tolerance);
bool compensated(Precision precision, const std::optional<Tolerance>& tolerance);
double divergence_limit(const Method& method);

}  // namespace twinleap::defaults
