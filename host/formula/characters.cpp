#include "formula/characters.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace twinleap {
namespace {

bool in_code_ranges(char32_t code, std::initializer_list<std::pair<char32_t, char32_t>> ranges) {
  return std::any_of(ranges.begin(), ranges.end(),
                     [code](const auto& range) { return code >= range.first && code <= range.second; });
}

}  // namespace

bool is_blank_character(char32_t code) {
  return in_code_ranges(code, {{'\t', '\r'},
                               {' ', ' '},
                               {0xA0, 0xA0},
                               {0x2000, 0x200B},
                               {0x202F, 0x202F},
                               {0x205F, 0x2061},
                               {0x3000, 0x3000},
                               {0xFEFF, 0xFEFF}});
}

bool starts_a_name(char32_t code) {
  // clang-format off
  return in_code_ranges(code, {
      {'a', 'z'}, {'A', 'Z'}, {'_', '_'},
      {0xB5, 0xB5}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2AF}, {0x1E00, 0x1FBC},  // micro, accented letters
      {0x386, 0x386}, {0x388, 0x5EA},                                             // Greek to Hebrew
      {0x620, 0x64A}, {0x900, 0xFFF},                                             // Arabic, Indic, Thai
      {0x210A, 0x2113}, {0x2118, 0x211D}, {0x2126, 0x2126}, {0x212A, 0x2138},     // h bar, script l, ohm
      {0x3041, 0x30FA}, {0x3400, 0x9FFF}, {0xAC00, 0xD7A3},                       // kana, Han, Hangul
      {0x1D400, 0x1D7CB}});                                                       // italic and bold letters
  // clang-format on
}

bool continues_a_name(char32_t code) {
  // Digits, combining accents, subscripts, and the prime, sun and earth signs.
  return starts_a_name(code) || in_code_ranges(code, {{'0', '9'},
                                                      {0x300, 0x36F},
                                                      {0x1D62, 0x1D6A},
                                                      {0x2080, 0x2089},
                                                      {0x2090, 0x209C},
                                                      {0x2032, 0x2033},
                                                      {0x2609, 0x2609},
                                                      {0x2641, 0x2641}});
}

}  // namespace twinleap
