#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace twinleap {

enum class Precision { float64, float32, float_float };

/// The numbers with which a kernel steps.
struct NumberType {
  std::string_view kernel_type;
  double epsilon;
  bool has_float_range;
  std::size_t bytes;
};

constexpr NumberType number_type(Precision precision) {
  constexpr std::array<NumberType, 3> types{
      {{"double", 0x1p-52, false, 8}, {"float", 0x1p-23, true, 4}, {"Pair<float>", 0x1p-46, true, 8}}};
  return types.at(static_cast<std::size_t>(precision));
}

/// The sizes between which a pair of floats has all of its digits.
constexpr double least_pair = 1e-30, largest_pair = 3e38;

}  // namespace twinleap
