#pragma once

#include <set>

#include "algebra/program.hpp"

namespace twinleap {

/// What a rewriting owes to a node.
enum class Care : std::uint8_t {
  none,
  /// It stays one value, which all its users read. So a sum is never multiplied out nor merged into another
  /// sum, either of which would give each user a zero of its own: (x - 3)/sin(x - 3) would have a pole.
  whole,
  /// It is rounded just as it is written, so sqrt(x^2 - y^2) is 0 at x = y, which a fused product would
  /// spoil.
  verbatim,
};

/// The numbers of the varying symbols in a program's differences: its sums of multiples of symbols and fixed
/// values.
using Subtracted = std::set<std::uint32_t>;
Subtracted subtracted_symbols(const Program& program, const FixedSymbols& fixed);

/// By id. These stay whole: differences, and the sums, sines and cosines that
/// decide where a divisor vanishes, where a function is singular or where a comparison turns. Short formulas
/// at the edge of a domain or in a comparison stay verbatim. Each pass asks this of its own input.
/// With the symbols that the user subtracted, differences of others are known for the work of the chain rule
/// or of an earlier pass.
std::vector<Care> care_of_nodes(const Program& program, const FixedSymbols& fixed,
                                const std::optional<Subtracted>& by_user = {});

}  // namespace twinleap
