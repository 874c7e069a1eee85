// Makes figures from the text of CSV files, and reads them back.
#pragma once

#include <cmath>

#include "plot/kinds.hpp"
#include "support/files.hpp"
#include "twinleap/error.hpp"

namespace twinleap::plot {

inline Figure figure_from(const std::string& csv, const PlotOptions& options = {},
                          const std::string& recording = "", const std::string& points = "",
                          const std::string& job = "") {
  const ScratchFolder folder;
  write_whole_file(folder.path() / "r.csv", csv);
  if (!recording.empty()) write_whole_file(folder.path() / ("r." + recording + ".csv"), points);
  const auto result = open_csv_result(folder.path() / "r.csv", nullptr);
  Outline outline = result->outline();
  outline.job = job;
  const Request request = make_request(outline, options, "r.csv");
  Data data(*result, request);
  return compose(data);
}

/// Empty when the figure is made.
inline std::string refusal(const std::string& csv, const PlotOptions& options) {
  try {
    figure_from(csv, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

inline Rgb colour_at(const Figure& figure, double x, double y) {
  const int i = figure.x.place(x) * figure.width, j = figure.y.place(y) * figure.height;
  return figure.raster.at(j * figure.width + i);
}

inline std::vector<std::string> legend_of(const Figure& figure) {
  std::vector<std::string> texts;
  texts.reserve(figure.legend.size());
  for (const auto& entry : figure.legend) texts.push_back(entry.text);
  return texts;
}

/// The points of a trace, in the units of the axes.
inline std::vector<std::pair<double, double>> points_of(const Figure& figure, std::size_t trace) {
  const auto value = [](const Scale& s, double place) {
    return std::round(1e9 * (s.low + place * (s.high - s.low))) / 1e9;
  };
  std::vector<std::pair<double, double>> points;
  for (const Mark& mark : figure.traces.at(trace).marks)
    if (std::isfinite(mark.x + mark.y)) points.emplace_back(value(figure.x, mark.x), value(figure.y, mark.y));
  return points;
}

}  // namespace twinleap::plot
