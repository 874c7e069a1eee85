// How a picture looks, as against which columns it shows.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "plot/colours.hpp"
#include "plot/scale.hpp"

namespace twinleap::plot {

struct ScaleStyle {
  Limits limits;
  std::optional<std::string> label;
};

enum class Aspect { fitted, equal, free, ratio };

struct Style {
  ScaleStyle x, y, color;
  std::optional<ColourMap> colour_map;
  Aspect aspect = Aspect::fitted;
  double ratio = 1;                   ///< The frame's width over its height, with Aspect::ratio.
  std::optional<bool> hides_stopped;  ///< Whether a stopped member shows its status in place of its value.

  /// That of `x`, `y` or `color`.
  const ScaleStyle& of(std::string_view scale) const { return scale == "x" ? x : scale == "y" ? y : color; }
  /// Takes the text of one of style_keys. Throws InputError.
  void set(const std::string& key, const std::string& text, const std::string& place);
};

/// A key of a job's `plot`, and with dashes a flag.
struct StyleKey {
  const char *name, *value, *help;
  std::string_view scales;  ///< The first letters of those that it describes.

  std::string flag() const;
};

inline constexpr std::array<StyleKey, 9> style_keys{{
    {"x_range", "LOW,HIGH", "The ends of the horizontal axis; one may be left out", "x"},
    {"y_range", "LOW,HIGH", "The ends of the vertical axis", "y"},
    {"color_range", "LOW,HIGH", "The ends of the colour bar", "c"},
    {"x_label", "TEXT", "The horizontal axis's label", "x"},
    {"y_label", "TEXT", "The vertical axis's label", "y"},
    {"color_label", "TEXT", "The colour bar's or the legend's label", "c"},
    {"colormap", "NAME", "viridis, magma, gray, RdBu, twilight, ..; with _r, reversed", "c"},
    {"aspect", "SHAPE", "equal (scales), auto, or the frame's width over its height", "xy"},
    {"stopped", "WHAT", "What colour shows of a stopped member: status or value", "c"},
}};

}  // namespace twinleap::plot
