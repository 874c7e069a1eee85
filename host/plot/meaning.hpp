// What columns mean for the physics. The job tells where it is known; otherwise their names do.
#pragma once

#include "plot/data.hpp"

namespace twinleap::plot {

/// The column that holds this variable's momentum or velocity. Empty when there is none.
std::string momentum_of(const Data& data, const std::string& variable);
/// A metric's coordinate time, which only grows.
bool is_coordinate_time(const Data& data, const std::string& variable);
/// Whether an input changes the equations, and not only where an orbit starts.
bool changes_equations(const Data& data, const std::string& input);

enum class Lengths { no, perhaps, yes };
/// Whether two columns are lengths in one plane.
Lengths are_lengths(const Data& data, const std::string& x, const std::string& y);

}  // namespace twinleap::plot
