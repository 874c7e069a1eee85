// The kinds of picture.
#pragma once

#include "plot/data.hpp"
#include "plot/figure.hpp"

namespace twinleap::plot {

/// The columns to draw, with nothing left to choose.
struct View {
  std::string x;
  std::vector<std::string> y;
  std::string color;   ///< May be empty.
  bool plane = false;  ///< x and y are lengths, to be drawn at one scale.
};

/// Fits what the request leaves open to the result, and draws it.
Figure compose(Data& data);
Figure compose_recording(Data& data, std::string kind, View view);
/// The first of `names` that is not taken, or else `fallback`.
std::string first_other(const std::vector<std::string>& names, const std::vector<std::string>& taken,
                        const std::string& fallback);

/// Whether the members fill most of a grid in these columns.
bool forms_grid(Data& data, const std::string& x, const std::string& y);
Figure draw_map(Data& data, const View& view);
/// The members' results against x, with their statuses as bands.
Figure draw_curves(Data& data, const View& view);
/// A dot for each row, or a line through each member's points.
Figure draw_points(Data& data, const View& view, bool joined);

}  // namespace twinleap::plot
