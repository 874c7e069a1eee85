#pragma once

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdint>
#include <string_view>

#include "simulator/violation.hpp"

namespace twinleap::simulator {

/// PTX as words, strings and single signs. A word runs through its dots, as in `ld.global.f64`.
class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) { next(); }

  std::string_view peek() const { return current_; }
  std::uint32_t line() const { return line_; }
  bool at_number() const { return current_ == "-" || (!current_.empty() && std::isdigit(current_[0]) != 0); }

  std::string_view take() {
    if (current_.empty()) fail("an unexpected end");
    const std::string_view taken = current_;
    next();
    return taken;
  }

  bool accept(std::string_view token) {
    if (current_ != token) return false;
    next();
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail("expected '" + std::string(token) + "'");
  }

  /// An integer, or the bits of a number such as 0f3F800000.
  std::uint64_t number() {
    const bool negative = accept("-");
    std::string_view digits = current_;
    const bool hexadecimal = digits.size() > 2 && digits[0] == '0' && std::isalpha(digits[1]) != 0;
    if (hexadecimal) digits.remove_prefix(2);
    if (digits.ends_with('U')) digits.remove_suffix(1);
    std::uint64_t value = 0;
    const auto parsed = std::from_chars(digits.begin(), digits.end(), value, hexadecimal ? 16 : 10);
    if (parsed.ec != std::errc() || parsed.ptr != digits.end()) fail("expected a number");
    next();
    return negative ? -value : value;
  }

  [[noreturn]] void fail(const std::string& problem) const {
    violation("PTX line " + std::to_string(line_) + ": " + problem + " at '" + std::string(current_) + "'");
  }

 private:
  static bool in_word(char c) { return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '%' || c == '$'; }

  void skip_blanks() {
    while (!rest_.empty()) {
      if (rest_.starts_with("//")) {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (std::isspace(rest_[0]) != 0) {
        line_ += rest_[0] == '\n' ? 1 : 0;
        rest_.remove_prefix(1);
      } else {
        return;
      }
    }
  }

  void next() {
    skip_blanks();
    std::size_t length = 0;
    while (length < rest_.size() && in_word(rest_[length]))
      length += rest_.substr(length + 1, 2) == "::" ? 3 : 1;
    if (rest_.starts_with('"')) length = rest_.find('"', 1) + 1;
    current_ = rest_.substr(0, std::max<std::size_t>(length, 1));
    rest_.remove_prefix(current_.size());
  }

  std::string_view rest_, current_;
  std::uint32_t line_ = 1;
};

}  // namespace twinleap::simulator
