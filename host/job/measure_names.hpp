#pragma once

#include <span>
#include <string_view>

#include "model/measure.hpp"

namespace twinleap {

struct MeasureName {
  std::string_view name;
  MeasureKind kind;
  std::string_view description;
};

/// The measures that a name alone asks for. `gali_2` stands for every `gali_k`.
std::span<const MeasureName> named_measures();
/// Those that take a formula: {"min": "r"}.
std::span<const MeasureName> formula_measures();

}  // namespace twinleap
