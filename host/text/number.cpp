#include "text/number.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace twinleap {
namespace {

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || text.back() == ')') return std::nullopt;
  return std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (const auto value = parse_plain_number(text)) return value;
  constexpr std::string_view typeset_minus = "−";
  std::array<char, 128> plain{};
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

std::optional<double> parse_nonfinite(std::string_view text) {
  const auto value = parse_number(text);
  return value && !std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace twinleap
