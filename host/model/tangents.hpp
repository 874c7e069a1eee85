// The tangent vectors that a job's measures need.
#pragma once

#include "model/switches.hpp"

namespace twinleap {

/// Of the chaos indicators' vectors.
std::size_t tangents_needed(const Model& model, const Measure& measure);
/// How many tangent vectors the measures need in all.
std::size_t tangent_count(const Model& model);

/// Ends a step where the transient does, if the Jacobian starts there. Its vectors can then be put back on
/// the axes.
void cut_where_jacobian_starts(Model& model, SwitchFinder& switches);
/// Gives model.flow its tangent vectors and their rates.
void add_tangents(Model& model, SwitchFinder& switches);
/// Gives them their starts, once the scales are known.
void start_tangents(Model& model);
/// Fills model.flow.tangent_resets.
void differentiate_resets(Model& model);

/// Which of the parameters in Flow::varied a sensitivity is taken by, from 0.
inline std::size_t parameter_number(const Model& model, const Measure& measure) {
  const auto first = model.flow.varied.begin() + static_cast<std::ptrdiff_t>(model.variables.size());
  return std::find(first, model.flow.varied.end(), measure.parameter) - first;
}

}  // namespace twinleap
