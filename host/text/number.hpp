#pragma once

#include <optional>
#include <string_view>

namespace twinleap {

/// A number as programs and spreadsheets write one: 1.5e-3, +1,5, 1.0D-3, −2, nan, inf.
std::optional<double> parse_number(std::string_view text);

/// Those, and two forms that outside a column of numbers may be text: a dash for the minus, and 1.000-120,
/// where Fortran had no room for the E.
std::optional<double> parse_expected_number(std::string_view text);

/// The value of "nan", "inf", "-inf" and their other spellings, which stand for what JSON lacks.
std::optional<double> parse_nonfinite(std::string_view text);

}  // namespace twinleap
