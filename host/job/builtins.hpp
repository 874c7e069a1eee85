#pragma once

#include <optional>

#include "job/field.hpp"

namespace twinleap {

/// The files of one folder of host/builtins, without their ending: "systems", "presets" or "starters".
Words builtin_names(std::string_view folder);
std::optional<std::string_view> builtin_text(std::string_view folder, std::string_view name);
/// The name must be one of builtin_names.
Json builtin_json(std::string_view folder, std::string_view name);

}  // namespace twinleap
