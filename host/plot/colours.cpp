#include "plot/colours.hpp"

#include <algorithm>
#include <array>
#include <span>

namespace twinleap::plot {
namespace {

/// Viridis (Smith and van der Walt), at every tenth.
constexpr std::array<Rgb, 11> viridis{0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c,
                                      0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725};
/// Its sisters, at every sixteenth.
constexpr std::array<Rgb, 17> magma{0x000004, 0x0a0822, 0x1d1147, 0x36106b, 0x51127c, 0x6a1c81,
                                    0x832681, 0x9c2e7f, 0xb73779, 0xd0416f, 0xe75263, 0xf56b5c,
                                    0xfc8961, 0xfea772, 0xfec488, 0xfde2a3, 0xfcfdbf};
constexpr std::array<Rgb, 17> inferno{0x000004, 0x0b0724, 0x210c4a, 0x3d0965, 0x57106e, 0x71196e,
                                      0x8a226a, 0xa32c61, 0xbc3754, 0xd24644, 0xe45a31, 0xf1731d,
                                      0xf98e09, 0xfcac11, 0xf9cb35, 0xf2ea69, 0xfcffa4};
constexpr std::array<Rgb, 17> plasma{0x0d0887, 0x310597, 0x4c02a1, 0x6600a7, 0x7e03a8, 0x9511a1,
                                     0xaa2395, 0xbc3587, 0xcc4778, 0xda5a6a, 0xe66c5c, 0xf0804e,
                                     0xf89540, 0xfdac33, 0xfdc527, 0xf8df25, 0xf0f921};
/// Nunez, Anderton and Renslow.
constexpr std::array<Rgb, 17> cividis{0x00224e, 0x002e6a, 0x1a386f, 0x32436d, 0x434e6c, 0x535a6d,
                                      0x61656f, 0x6f7073, 0x7d7c78, 0x8c8878, 0x9b9476, 0xaba072,
                                      0xbcae6c, 0xcdbb63, 0xdec958, 0xf0d846, 0xfee838};
/// Mikhailov.
constexpr std::array<Rgb, 17> turbo{0x30123b, 0x4040a2, 0x466be3, 0x4294ff, 0x28bceb, 0x18ddc2,
                                    0x32f298, 0x6dfe62, 0xa4fc3c, 0xcdec34, 0xeecf3a, 0xfdac34,
                                    0xfb7e21, 0xeb500e, 0xd02f05, 0xa91601, 0x7a0403};
/// Bechtold. Its ends meet, for angles.
constexpr std::array<Rgb, 17> twilight{0xe2d9e2, 0xc4ced4, 0x95b5c7, 0x7297c1, 0x6276ba, 0x5e51ad,
                                       0x592a8f, 0x45135c, 0x2f1436, 0x4a1342, 0x741e4f, 0x983550,
                                       0xb25652, 0xc27c63, 0xcca389, 0xd8c7be, 0xe2d9e2};
/// Moreland.
constexpr std::array<Rgb, 17> coolwarm{0x3b4cc0, 0x4e68d8, 0x6282ea, 0x779af7, 0x8db0fe, 0xa3c2fe,
                                       0xb9d0f9, 0xccd9ed, 0xdddcdc, 0xecd3c5, 0xf5c4ac, 0xf7b093,
                                       0xf4987a, 0xeb7d62, 0xdd5f4b, 0xca3b37, 0xb40426};
/// ColorBrewer's RdBu (Brewer).
constexpr std::array<Rgb, 11> red_to_blue{0x67001f, 0xb2182b, 0xd6604d, 0xf4a582, 0xfddbc7, 0xf7f7f7,
                                          0xd1e5f0, 0x92c5de, 0x4393c3, 0x2166ac, 0x053061};
constexpr std::array<Rgb, 2> gray{0x000000, white};

struct NamedMap {
  std::string_view name;
  std::span<const Rgb> colours;
  bool diverges = false;
};

constexpr std::array<NamedMap, 10> named_maps{{{"viridis", viridis},
                                               {"magma", magma},
                                               {"inferno", inferno},
                                               {"plasma", plasma},
                                               {"cividis", cividis},
                                               {"turbo", turbo},
                                               {"gray", gray},
                                               {"twilight", twilight},
                                               {"RdBu", red_to_blue, true},
                                               {"coolwarm", coolwarm, true}}};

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

std::vector<std::string> ColourMap::names() {
  std::vector<std::string> all;
  for (const char* ending : {"", "_r"})
    for (const NamedMap& map : named_maps) all.push_back(std::string(map.name) + ending);
  return all;
}

ColourMap::ColourMap(std::string_view name) : colours_(viridis), reversed_(name.ends_with("_r")) {
  if (reversed_) name.remove_suffix(2);
  for (const NamedMap& map : named_maps)
    if (map.name == name) colours_ = map.colours, diverges_ = map.diverges;
}

Rgb ColourMap::operator()(double place) const {
  const double scaled =
      std::clamp(reversed_ ? 1 - place : place, 0.0, 1.0) * static_cast<double>(colours_.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(scaled), colours_.size() - 2);
  return blend(colours_[i], colours_[i + 1], scaled - static_cast<double>(i));
}

Rgb category_colour(std::size_t index) {  // the first are after Okabe and Ito, for colour-blind eyes
  constexpr std::array<Rgb, category_colours> colours{
      0x0b5394, 0xe69f00, 0x009e73, 0xd55e00, 0x56b4e9, 0xcc79a7, 0xc9bd1c, 0x6a3d9a,
      0x8fd694, 0x8c1d18, 0x1b5e20, 0xffc9a3, 0xb8a9ea, 0x8c6d31, 0x00d0c0, 0xf0326e};
  return colours[index % colours.size()];
}

Rgb failure_colour(std::size_t index) {
  return cyclic({0xff00c8, 0xff7f00, 0x00e5ff, 0x8b5a00, 0xff9ee8, 0x9d4dff}, index);
}

Rgb unstarted_colour(std::size_t index) { return cyclic({0xd0d0d0, 0xa8a8a8, 0xc8bfa8}, index); }
Rgb valueless_colour(std::size_t index) { return cyclic({0x000000, 0x787878, 0x484848}, index); }

Rgb colour_apart_from(Rgb wanted, std::span<const Rgb> taken) {
  const auto room = [&](Rgb colour) {
    int least = 3 * 255;
    for (const Rgb other : taken) {
      int distance = 0;
      for (int c = 0; c < 3; ++c) distance += std::abs(channel(colour, c) - channel(other, c));
      least = std::min(least, distance);
    }
    return least;
  };
  constexpr int enough = 70;
  Rgb best = wanted;
  for (const Rgb spare : {0x787878, 0x000000, 0xb4b4b4, 0x00b050, 0x00e5ff, 0xff00c8, 0x8b5a00, 0x2040ff})
    if (room(best) < enough && room(spare) > room(best)) best = spare;
  return best;
}

}  // namespace twinleap::plot
