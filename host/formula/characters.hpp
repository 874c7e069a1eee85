#pragma once

#include <cstddef>
#include <string_view>

namespace twinleap {

struct Character {
  static constexpr char32_t invalid = 0xFFFD;
  char32_t code = 0;
  std::size_t bytes = 0;
};

/// The UTF-8 character at a place: 0 past the end, and one invalid byte where the text is not UTF-8.
Character character_at(std::string_view text, std::size_t place);

bool is_blank_character(char32_t code);
bool starts_a_name(char32_t code);
bool continues_a_name(char32_t code);

}  // namespace twinleap
