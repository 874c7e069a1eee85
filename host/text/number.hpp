#pragma once

#include <optional>
#include <string_view>

namespace twinleap {

/// A number as programs and spreadsheets write one: 1.5e-3, +1,5, 1.0D-3, −2, nan, inf.
std::optional<double> parse_number(std::string_view text);

/// The value of "nan", "inf", "-inf" and their other spellings, which stand for what JSON lacks.
std::optional<double> parse_nonfinite(std::string_view text);

}  // namespace twinleap
