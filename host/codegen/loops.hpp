#pragma once

#include <span>

#include "codegen/formula_writer.hpp"

namespace twinleap {

/// Where a result goes, if anywhere, and under which condition of `if constexpr`, if any.
struct Target {
  std::string place, condition;
};

/// `array`[0], `array`[1], ..
std::vector<Target> elements_of(std::string_view array, std::size_t count);

/// The statements, and the assignment of each result to its target. With more statements than
/// `most_straight`, those of one shape become a loop over a table. That changes no bit, and spares a large
/// system its compile time.
std::string assignments(const Statements& code, std::span<const Target> targets, std::size_t most_straight);

}  // namespace twinleap
