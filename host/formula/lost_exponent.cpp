#include "formula/lost_exponent.hpp"

#include <algorithm>
#include <array>

#include "formula/lexer.hpp"
#include "text/encoding.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

bool is_typeset(const FormulaToken& token) { return !is_ascii(token.text.front()); }

bool is_short_exponent(std::string_view digits) {
  return !digits.empty() && digits.size() <= 3 && digits.front() != '0' &&
         digits.find_first_not_of("0123456789") == std::string_view::npos;
}

std::optional<LostExponent> lost_exponent_in(const std::array<FormulaToken, 5>& tokens) {
  using enum FormulaToken::Kind;
  const auto& [factor, before, ten, sign, digits] = tokens;
  if (ten.kind != number || !ten.text.starts_with("10") || before.kind == power) return std::nullopt;
  const bool scaled = factor.kind == number && before.kind == times;
  const auto fault = [begin = ten.begin](std::size_t past, const std::string& exponent,
                                         std::string_view otherwise) {
    return FormulaError("a power of ten seems to have lost its superscript", begin, past - begin,
                        fmt::format("write 10^{}, or {}", exponent, otherwise));
  };
  if (ten.text == "10" && sign.kind == minus && is_short_exponent(digits.text) &&
      digits.begin == ten.end() + sign.text.size() && (scaled || is_typeset(sign))) {
    return LostExponent{
        fault(digits.end(), fmt::format("-{}", digits.text), "put spaces around a minus that subtracts"),
        scaled && is_typeset(before) && is_typeset(sign)};
  }
  if (scaled && is_typeset(before) && ten.text.size() <= 4 && is_short_exponent(ten.text.substr(2)))
    return LostExponent{
        fault(ten.end(), std::string(ten.text.substr(2)), "multiply with * if this is meant")};
  return std::nullopt;
}

}  // namespace

std::optional<LostExponent> find_lost_exponent(std::string_view text) {
  if (text.find("10") == std::string_view::npos) return std::nullopt;
  std::optional<LostExponent> first;
  std::array<FormulaToken, 5> window;
  do {
    std::shift_left(window.begin(), window.end(), 1);
    window[4] = next_formula_token(text, window[3]);
    auto found = lost_exponent_in(window);
    if (found && found->certain) return found;
    if (!first) first = std::move(found);
  } while (window[2].begin < text.size());
  return first;
}

}  // namespace twinleap
