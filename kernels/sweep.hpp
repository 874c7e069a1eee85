// The value of a sweep axis or a table's column for one member. It has the same bits on every back end.
#pragma once

#include "kernels/portable.hpp"

namespace twinleap::kernels {

enum class Spacing : int { listed, even, random };

/// Member m takes value number (m / stride) % count.
struct Axis {
  Spacing spacing;
  Uint64 count, stride, seed;
  double from, to;
  const double* listed;
};

/// A number in [0, 1) from a counter, by the SplitMix64 generator (Steele, Lea and Flood 2014).
TWINLEAP_INLINE double random_fraction(Uint64 seed, Uint64 index) {
  Uint64 x = seed + (index + 1) * 0x9e3779b97f4a7c15ULL;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return static_cast<double>((x ^ (x >> 31)) >> 11) * 0x1p-53;
}

TWINLEAP_INLINE double axis_value(const Axis& axis, Uint64 member) {
  const Uint64 i = member / axis.stride % axis.count;
  if (axis.spacing == Spacing::listed) return axis.listed[i];
  const double width = axis.to - axis.from;
  if (axis.spacing == Spacing::random) return axis.from + width * random_fraction(axis.seed, i);
  if (i == 0) return axis.from;
  if (i + 1 == axis.count) return axis.to;
  return axis.from + static_cast<double>(i) * (width / static_cast<double>(axis.count - 1));
}

}  // namespace twinleap::kernels
