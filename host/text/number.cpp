#include "text/number.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace twinleap {
namespace {

constexpr std::size_t longest_number = 128;

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || text.back() == ')') return std::nullopt;
  return std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value;
}

/// One digit at most, a decimal mark, three digits or more, a sign, and an exponent from 100 up.
bool lacks_its_exponent_letter(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t mark = text.find_first_not_of(digits);
  if (mark > 1 || text.size() < mark + 8 || (text[mark] != '.' && text[mark] != ',')) return false;
  const std::size_t sign = text.size() - 4;
  return text.find_first_not_of(digits, mark + 1) == sign && (text[sign] == '-' || text[sign] == '+') &&
         text[sign + 1] != '0';
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (const auto value = parse_plain_number(text)) return value;
  constexpr std::string_view typeset_minus = "−";
  std::array<char, longest_number> plain{};
  if (text.size() > plain.size()) return std::nullopt;
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::size_t length = 0;
  while (!text.empty()) {
    const bool minus = text.starts_with(typeset_minus);
    const char c = minus ? '-' : text.front();
    plain[length++] = c == ',' ? '.' : c == 'D' || c == 'd' ? 'e' : c;
    text.remove_prefix(minus ? typeset_minus.size() : 1);
  }
  return parse_plain_number({plain.data(), length});
}

std::optional<double> parse_expected_number(std::string_view text) {
  if (const auto value = parse_number(text)) return value;
  if (text.size() > longest_number) return std::nullopt;
  std::string plain(text);
  for (const std::string_view dash : {"\u2010", "\u2011", "\u2012", "\u2013", "\u2014", "\uFE63", "\uFF0D"}) {
    for (std::size_t at = plain.find(dash); at != std::string::npos; at = plain.find(dash))
      plain.replace(at, dash.size(), 1, '-');
  }
  if (lacks_its_exponent_letter(plain)) plain.insert(plain.size() - 4, 1, 'e');
  return parse_number(plain);
}

std::optional<double> parse_nonfinite(std::string_view text) {
  const auto value = parse_number(text);
  return value && !std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace twinleap
