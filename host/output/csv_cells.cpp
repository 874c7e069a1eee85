#include "output/csv_cells.hpp"

#include <fmt/compile.h>

#include <cmath>

namespace twinleap {
namespace {

bool begins_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n\"");
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

}  // namespace

std::string text_cell(std::string_view text) {
  // A spreadsheet that expects semicolons or tabs ignores these quotes, and begins a new cell after each.
  constexpr std::string_view other_separators = ";\t\r\n";
  std::string cell;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool starts_cell = i == 0 || other_separators.find(text[i - 1]) != std::string_view::npos;
    if (starts_cell && begins_formula(text.substr(i))) cell += '\'';
    if (text[i] == '"') cell += '"';
    cell += text[i];
  }
  return text.find_first_of(",\";\t\r\n") == std::string_view::npos ? cell : '"' + cell + '"';
}

void NumberCell::format(double value) {
  char* end = fmt::format_to(text_, FMT_COMPILE("{}"), std::isnan(value) ? std::fabs(value) : value);
  *end++ = ',';
  length_ = end - text_;
}

}  // namespace twinleap
