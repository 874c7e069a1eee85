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
inline constexpr std::string_view second_order_pair = "dormand12";  ///< By tolerance.

/// By tolerance, for a system of first order: the model's extrapolation, or an embedded pair. These need
/// fewer evaluations of the field, and more arithmetic between them.
Scheme quickest_scheme(const Model& model);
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
