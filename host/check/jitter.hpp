#pragma once

#include "model/model.hpp"

namespace twinleap::check_detail {

double rounding_unit(const Model& model);

/// The model as a back end that rounds differently might see it. Each operation of its formulas errs by up to
/// two rounding units, the start by up to `start_error` of itself, and a tolerance chooses other steps.
Model jittered(Model model, double start_error, std::uint64_t seed);

}  // namespace twinleap::check_detail
