// The ranges of a picture's axes, and the shape of its frame.
#pragma once

#include "plot/kinds.hpp"

namespace twinleap::plot {

using RowList = std::vector<std::size_t>;

RowList all_rows(const Data& data);
/// Those that the user's ranges do not cut off.
RowList rows_in_view(Data& data, const View& view, RowList rows);

enum class Strays { shown, left_out };
/// The scale `x` or `y` that holds those rows of these columns, widened by a fraction at each end.
Scale fitted_scale(Data& data, const char* which, const std::vector<std::string>& names, const RowList& rows,
                   double margin, Strays strays = Strays::shown);

/// Sets the size of a figure that has its scales. Equal scales may widen a range.
void shape_frame(Figure& figure, const Data& data, const View& view);

}  // namespace twinleap::plot
