#pragma once

#include <optional>

#include "formula/parser.hpp"

namespace twinleap {

/// A power of ten that was pasted without its superscript, as in 1.5×10−3 or 6.02×1023.
struct LostExponent {
  FormulaError fault;
  bool certain = false;  ///< Otherwise the formula may mean what it says.
};

/// The first certain one, or else the first. Throws FormulaError for text that is no formula.
std::optional<LostExponent> find_lost_exponent(std::string_view text);

}  // namespace twinleap
