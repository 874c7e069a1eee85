// A picture, described without reference to the program that draws it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "plot/colours.hpp"
#include "plot/scale.hpp"

namespace twinleap::plot {

/// From 0 to 1 across and up the frame. One that is not finite breaks a line.
struct Mark {
  double x, y;
  Rgb colour;
};

enum class Stroke { line, dashes, dots };

struct Trace {
  Stroke stroke = Stroke::line;
  double size = 1;  ///< The width of the line or of a dot, in pixels.
  std::vector<Mark> marks;
};

/// A strip of the frame's full height.
struct Band {
  double from, to;
  Rgb colour;
};

struct LegendEntry {
  std::string text;
  Rgb colour;
  std::optional<Stroke> stroke;  ///< Without one, a swatch.
  bool is_heading = false;       ///< Text alone.
};

struct ColourBar {
  Scale scale;
  std::vector<Rgb> colours;  ///< Evenly spaced, from the bottom.
};

struct Figure {
  int width = 1200, height = 760;  ///< Of the frame, in pixels.
  std::string title;
  Scale x, y;
  std::vector<Rgb> raster;  ///< Empty, or the frame's pixels row by row from the bottom.
  std::vector<Band> bands;
  std::vector<Trace> traces;
  std::vector<LegendEntry> legend;
  std::optional<ColourBar> bar;
};

/// `png`, `svg` or `pdf`; any other ending throws InputError.
std::string picture_format(const std::filesystem::path& picture);
/// The commands and data from which gnuplot draws the figure into `output`.
std::string gnuplot_script(const Figure& figure, const std::string& format,
                           const std::filesystem::path& output);

}  // namespace twinleap::plot
