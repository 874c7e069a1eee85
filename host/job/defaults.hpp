// What a job gets when it does not say. docs/job.md lists the same values.
#pragma once

#include <optional>
#include <string_view>

#include "model/model.hpp"

namespace twinleap::defaults {

inline constexpr double max_steps = 1e8;                       ///< When their number is not known in advance.
inline constexpr std::string_view splitting = "blanes_moan6";  ///< At a fixed step.
/// Where the method rules out both a splitting and extrapolation.
inline constexpr std::string_view composition = "kahan_li6";
/// By tolerance: for a second-order system, and for another where `pair_is_quicker`.
inline constexpr std::string_view second_order_pair = "dormand12", pair = "verner9";

/// Than the model's extrapolation. It needs fewer evaluations of the field, and more arithmetic between them.
bool pair_is_quicker(const Model& model);
double tolerance(Precision precision);
/// By tolerance, extrapolation needs about half the evaluations of a composition or a splitting at equal
/// error.
int extrapolation_order(const Tolerance& tolerance);
/// The tightest tolerance that plain sums can meet. Below it the gap between the copies is rounding, which no
/// shorter step reduces; a higher order amplifies that, and aims further below the tolerance.
double rounding_floor(const Model& model);
bool is_below_rounding(const Model& model);
bool compensated(const Model& model);
double divergence_limit(const Method& method);

}  // namespace twinleap::defaults
