// What the names of columns and statuses tell a picture.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace twinleap::plot {

bool is_measure_name(std::string_view name);
/// A measure of the run's quality or cost, not of the physics.
bool is_diagnostic(std::string_view name);
bool is_exponent(std::string_view name);
/// A measure that a stop cuts short, as against one of the state at the end.
bool needs_whole_run(std::string_view name);
bool spans_decades(std::string_view name);

/// A failure of the integration, as against a member that could not start.
bool is_breakdown(std::string_view status);
/// The failures of a result whose job is unknown.
std::vector<std::string> usual_failures();

}  // namespace twinleap::plot
