#pragma once

#include "algebra/accuracy.hpp"
#include "algebra/differences.hpp"

namespace twinleap {

/// What a search may rely on.
struct SearchSetting : Arithmetic {
  Whereabouts whereabouts;
  std::optional<Subtracted> subtracted;  ///< By the user.
  Program known;                         ///< Computed anyway, so free to use.
};

/// A larger program keeps its written order.
inline constexpr std::size_t largest_annealed = 50'000;

/// Whether a program is small enough to be worth trying in more than one form.
bool is_worth_searching(const Program& program);

/// The program, simplified in each way that gives something different.
std::vector<Program> simplified_forms(const Program& program, const FixedSymbols& fixed);

/// The cheapest way found to compute `written`, starting from it and from other forms of the same values.
/// Its roots are those of setting.known, which are untouched, and then the new ones.
Program cheapest_program(const Program& written, std::span<const Program> alternatives,
                         const SearchSetting& setting);

}  // namespace twinleap
