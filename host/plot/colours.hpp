#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace twinleap::plot {

/// 0xRRGGBB.
using Rgb = std::uint32_t;

inline constexpr Rgb white = 0xffffff, ink = 0x1a1a1a;

inline int channel(Rgb colour, int index) { return static_cast<int>(colour >> (16 - 8 * index) & 0xff); }
/// `a` at 0 and `b` at 1.
Rgb blend(Rgb a, Rgb b, double fraction);

class ColourMap {
 public:
  /// They are matplotlib's, and with the ending _r reversed.
  static std::vector<std::string> names();
  /// One of those.
  explicit ColourMap(std::string_view name);

  /// From 0 to 1.
  Rgb operator()(double place) const;
  /// Whether its pale middle belongs at zero.
  bool diverges() const { return diverges_; }

 private:
  std::span<const Rgb> colours_;
  bool reversed_, diverges_ = false;
};

/// So many categories have colours of their own.
inline constexpr std::size_t category_colours = 16;

// Each of these goes round a short list.
Rgb category_colour(std::size_t index);
/// Loud, and in neither default colour map.
Rgb failure_colour(std::size_t index);
/// Greys, light ones for members that never started and dark ones for those that ended without a value.
Rgb unstarted_colour(std::size_t index);
Rgb valueless_colour(std::size_t index);

/// `wanted` if the eye can tell it from all that are `taken`, or else a colour that it can.
Rgb colour_apart_from(Rgb wanted, std::span<const Rgb> taken);

}  // namespace twinleap::plot
