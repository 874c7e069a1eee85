#include <algorithm>
#include <array>
#include <cmath>

#include "plot/frame.hpp"
#include "plot/shading.hpp"

namespace twinleap::plot {
namespace {

constexpr std::size_t no_row = -1;

/// One direction of a map. A cell reaches half way to its neighbours, so the values need not be even.
struct GridAxis {
  GridAxis(Data& data, const char* which, const std::string& name)
      : scale(data.scale(which, {name})), values(data.distinct(name)), column(data[name].values) {
    std::erase_if(values, [&](double value) { return std::isnan(scale.position(value)); });
    for (const double value : values) centres.push_back(scale.position(value));
    const std::size_t n = centres.size();
    if (n < 2) {
      edges.set_range(n ? centres[0] : 0, n ? centres[0] : 0);
    } else {
      edges.set_range(1.5 * centres[0] - 0.5 * centres[1], 1.5 * centres[n - 1] - 0.5 * centres[n - 2]);
    }
    scale.set_range(edges.low, edges.high);
  }

  /// Whether any of a cell is within the scale's range.
  bool shows(std::size_t cell) const {
    const double low = cell == 0 ? edges.low : (centres[cell - 1] + centres[cell]) / 2;
    const double high = cell + 1 == centres.size() ? edges.high : (centres[cell] + centres[cell + 1]) / 2;
    return high > scale.low && low < scale.high;
  }

  /// The number of cells for a row that has none.
  std::size_t cell_of(std::size_t row) const {
    const auto found = std::lower_bound(values.begin(), values.end(), column[row]);
    return found != values.end() && *found == column[row] ? found - values.begin() : values.size();
  }

  /// For each pixel, the cells whose centres it holds, or else the one that holds it, if any does.
  std::vector<std::pair<std::size_t, std::size_t>> cells_of_pixels(int pixels) const {
    const auto position = [&](double pixel) { return scale.low + (scale.high - scale.low) * pixel / pixels; };
    const auto cells_below = [&](double pixel) -> std::size_t {
      return std::lower_bound(centres.begin(), centres.end(), position(pixel)) - centres.begin();
    };
    std::vector<std::pair<std::size_t, std::size_t>> ranges;
    for (int p = 0; p < pixels; ++p) {
      std::size_t first = cells_below(p), end = cells_below(p + 1);
      if (first == end && !centres.empty() && position(p + 1) > edges.low && position(p) < edges.high) {
        if (first == centres.size() ||
            (first > 0 && 2 * position(p + 0.5) < centres[first - 1] + centres[first]))
          --first;
        end = first + 1;
      }
      ranges.emplace_back(first, end);
    }
    return ranges;
  }

  Scale scale, edges;  ///< The frame's range, and the cells'.
  std::vector<double> values, centres;
  const std::vector<double>& column;
};

/// Of members that share a cell, a map shows the first. This names the values at which that cuts the sweep.
std::string describe_slice(Data& data, const std::vector<std::size_t>& shown) {
  std::string text;
  for (const auto& name : data.varying_inputs()) {
    const Series& series = data[name];
    const double value = series.values[shown.front()];
    if (!std::all_of(shown.begin(), shown.end(),
                     [&](std::size_t row) { return series.values[row] == value; }))
      continue;
    text += (text.empty() ? "at " : ", ") + name + " = " +
            (series.texts.empty() ? pretty_number(value) : series.texts[static_cast<std::size_t>(value)]);
  }
  return text.empty() ? "the first member of each cell" : text;
}

void paint_cells(Figure& figure, const GridAxis& x, const GridAxis& y, const std::vector<Rgb>& cells) {
  const auto across = x.cells_of_pixels(figure.width);
  for (const auto& [bottom, top] : y.cells_of_pixels(figure.height))
    for (const auto& [left, right] : across) {
      std::array<std::size_t, 3> sums{};
      for (std::size_t j = bottom; j < top; ++j)
        for (std::size_t i = left; i < right; ++i)
          for (int c = 0; c < 3; ++c) sums[c] += channel(cells[j * x.values.size() + i], c);
      const std::size_t count = (top - bottom) * (right - left);
      figure.raster.push_back(count ? sums[0] / count << 16 | sums[1] / count << 8 | sums[2] / count : white);
    }
}

}  // namespace

bool forms_grid(Data& data, const std::string& x, const std::string& y) {
  return data.distinct(x).size() * data.distinct(y).size() <= 2 * data.rows();
}

Figure draw_map(Data& data, const View& view) {
  GridAxis x(data, "x", view.x), y(data, "y", view.y.front());
  std::vector<std::size_t> row_of_cell(x.values.size() * y.values.size(), no_row), shown;
  bool sliced = false;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    const std::size_t i = x.cell_of(row), j = y.cell_of(row);
    if (i == x.values.size() || j == y.values.size() || !x.shows(i) || !y.shows(j)) continue;
    if (auto& owner = row_of_cell[j * x.values.size() + i]; owner == no_row) {
      shown.push_back(owner = row);
    } else {
      sliced = true;
    }
  }
  const Shading shading(data, view.color, shown, true);
  std::vector<Rgb> cells;
  cells.reserve(row_of_cell.size());
  for (const std::size_t row : row_of_cell) cells.push_back(row == no_row ? white : shading(row));

  const bool square =
      data.request().style.aspect == Aspect::fitted && std::abs(x.scale.span() / y.scale.span() - 1) < 0.02;
  Figure figure{square ? 1024 : 1200, square ? 1024 : 900, sliced ? describe_slice(data, shown) : "", x.scale,
                y.scale};
  shape_frame(figure, data, view);
  x.scale = figure.x;
  y.scale = figure.y;
  paint_cells(figure, x, y, cells);
  shading.explain(figure);
  return figure;
}

}  // namespace twinleap::plot
