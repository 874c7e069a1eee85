#include "formula/characters.hpp"
#include "formula/parser.hpp"

namespace twinleap {
namespace {

bool is_printable_character(char32_t code) {
  return code > ' ' && (code < 0x7F || code > 0xA0) && !is_blank_character(code) &&
         (code < 0x200B || code > 0x200F) && (code < 0x2028 || code > 0x202E) &&
         (code < 0x2060 || code > 0x206F);
}

std::size_t terminal_columns(char32_t code) {
  if (code >= 0x300 && code <= 0x36F) return 0;
  return code > 0x3040 && code <= 0xD7A3 ? 2 : 1;
}

}  // namespace

std::string show_fault(std::string_view text, const FormulaError& error) {
  constexpr std::size_t width = 96,
                        lead = 56;  // bytes of a long formula to show, and of them before the fault
  const std::size_t first = text.size() > width && error.begin > lead ? error.begin - lead : 0;
  std::string line = first > 0 ? "    .. " : "    ";
  std::size_t indent = line.size(), carets = 0, place = 0;
  for (Character c; place < text.size() && place < first + width; place += c.bytes) {
    c = character_at(text, place);
    if (place < first) continue;
    if (c.code == Character::invalid)
      line += '?';
    else
      line += is_printable_character(c.code) ? text.substr(place, c.bytes) : " ";
    if (place < error.begin)
      indent += terminal_columns(c.code);
    else if (place < error.begin + error.length)
      carets += terminal_columns(c.code);
  }
  if (place < text.size()) line += " ..";
  line += '\n' + std::string(indent, ' ') + std::string(carets > 0 ? carets : 1, '^');
  return error.remedy.empty() ? line : line + ' ' + error.remedy;
}

}  // namespace twinleap
