#include "plot/colours.hpp"

#include <algorithm>
#include <array>
#include <span>

namespace twinleap::plot {
namespace {

/// Viridis (Smith and van der Walt), at every tenth.
constexpr std::array<Rgb, 11> viridis{0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c,
                                      0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725};
/// ColorBrewer's RdBu (Brewer), reversed.
constexpr std::array<Rgb, 11> blue_to_red{0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7,
                                          0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b, 0x67001f};

Rgb along(std::span<const Rgb> colours, double place) {
  const double scaled = std::clamp(place, 0.0, 1.0) * static_cast<double>(colours.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(scaled), colours.size() - 2);
  return blend(colours[i], colours[i + 1], scaled - static_cast<double>(i));
}

Rgb cyclic(std::initializer_list<Rgb> colours, std::size_t index) {
  return colours.begin()[index % colours.size()];
}

}  // namespace

Rgb blend(Rgb a, Rgb b, double fraction) {
  Rgb mixed = 0;
  for (int c = 0; c < 3; ++c)
    mixed = mixed << 8 | static_cast<Rgb>(channel(a, c) + fraction * (channel(b, c) - channel(a, c)));
  return mixed;
}

Rgb sequential_colour(double place) { return along(viridis, place); }
Rgb diverging_colour(double place) { return along(blue_to_red, (place + 1) / 2); }

Rgb category_colour(std::size_t index) {  // after Okabe and Ito, which colour-blind eyes tell apart
  return cyclic({0x0b5394, 0xe69f00, 0x009e73, 0xd55e00, 0x56b4e9, 0xcc79a7, 0xc9bd1c, 0x333333}, index);
}

Rgb failure_colour(std::size_t index) {
  return cyclic({0xff00c8, 0xff7f00, 0x00e5ff, 0x8b5a00, 0xff9ee8, 0x9d4dff}, index);
}

Rgb unstarted_colour(std::size_t index) { return cyclic({0xd0d0d0, 0xa8a8a8, 0xc8bfa8}, index); }
Rgb valueless_colour(std::size_t index) { return cyclic({0x000000, 0x787878, 0x484848}, index); }

}  // namespace twinleap::plot
