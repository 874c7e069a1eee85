#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#include "formula/functions.hpp"
#include "formula/indices.hpp"

namespace twinleap {

inline constexpr std::size_t max_formula_bytes = 4'000'000;
inline constexpr int max_formula_nesting = 200;

/// A fault in the bytes [begin, begin + length) of a formula. what() is the cause.
class FormulaError : public std::runtime_error {
 public:
  FormulaError(const std::string& cause, std::size_t begin, std::size_t length, std::string remedy)
      : std::runtime_error(cause), begin(begin), length(length), remedy(std::move(remedy)) {}
  std::size_t begin, length;
  std::string remedy;
};

/// What the names of a job with indices have besides.
struct IndexedNames {
  Indices* indices = nullptr;
  Bindings bound;                                  ///< By the key whose value the formula is.
  std::function<void(const FormulaError&)> doubt;  ///< Takes a warning.
};

/// The names that a formula may use. A user's name wins over a function of the same name unless it is called.
struct Names {
  std::function<std::optional<Expr>(std::string_view)> find;
  std::function<std::vector<std::string>()> all;  ///< For suggestions.
  /// Whether the first name changes along a trajectory and the second is the time, for telling a delay.
  std::function<bool(std::string_view, std::string_view)> is_function_of;
  const std::map<std::string, FormulaFunction, std::less<>>* functions = nullptr;  ///< The job's own.
};

/// A condition that is watched along an orbit cannot use it; one that is read at a single moment can.
enum class Equality { refused, allowed };

/// These throw FormulaError. The text is UTF-8.
Expr parse_formula(Graph& graph, std::string_view text, const Names& names, const IndexedNames& indexed = {});
/// A formula that is 1 or 0.
Expr parse_condition(Graph& graph, std::string_view text, const Names& names,
                     Equality equality = Equality::refused, const IndexedNames& indexed = {});
/// The names that a formula reads, once each, so that definitions can be ordered without recursion.
/// `pi` is among them when it is read, because the user may define it.
std::vector<std::string> names_in(std::string_view text);

bool is_valid_name(std::string_view text);
/// The formula, and below it carets under the fault and the remedy, indented for a message.
std::string show_fault(std::string_view text, const FormulaError& error);

}  // namespace twinleap
