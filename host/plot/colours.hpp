#pragma once

#include <cstddef>
#include <cstdint>

namespace twinleap::plot {

/// 0xRRGGBB.
using Rgb = std::uint32_t;

inline constexpr Rgb white = 0xffffff, ink = 0x1a1a1a;

inline int channel(Rgb colour, int index) { return static_cast<int>(colour >> (16 - 8 * index) & 0xff); }
/// `a` at 0 and `b` at 1.
Rgb blend(Rgb a, Rgb b, double fraction);

/// Perceptually uniform, from 0 to 1.
Rgb sequential_colour(double place);
/// Blue at -1, nearly white at 0 and red at 1.
Rgb diverging_colour(double place);

// Each of these goes round a short list.
Rgb category_colour(std::size_t index);
/// Loud, and in neither colour map.
Rgb failure_colour(std::size_t index);
/// Greys, light ones for members that never started and dark ones for those that ended without a value.
Rgb unstarted_colour(std::size_t index);
Rgb valueless_colour(std::size_t index);

}  // namespace twinleap::plot
