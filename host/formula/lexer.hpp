#pragma once

#include <string_view>

namespace twinleap {

struct FormulaToken {
  // clang-format off
  enum class Kind {
    end, number, name, superscript, open, close, comma, plus, minus, times, over, power,
    less, less_equal, greater, greater_equal, equal, not_equal, logical_and, logical_or, logical_not,
    open_subscript, close_subscript,
  };
  // clang-format on
  Kind kind = Kind::end;
  std::size_t begin = 0;
  std::string_view text;
  double value = 0;  ///< Of a number or a superscript.

  std::size_t end() const { return begin + text.size(); }
};

/// The first token at or after a place. Throws FormulaError.
FormulaToken formula_token_at(std::string_view text, std::size_t place);

/// The token after `previous`. `and`, `or` and `not` are operators only where they cannot be names.
FormulaToken next_formula_token(std::string_view text, const FormulaToken& previous);

}  // namespace twinleap
