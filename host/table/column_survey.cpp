#include "table/column_survey.hpp"

#include <algorithm>
#include <cmath>

#include "text/number.hpp"

namespace twinleap {
namespace {

bool is_all_digits(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; });
}

/// Whether the mark could as well separate thousands, as in 1,234.
bool may_group_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t first_digit = cell.find_first_of("0123456789");
  return first_digit < mark && mark - first_digit <= 3 && cell[first_digit] != '0' &&
         cell.size() == mark + 4 && is_all_digits(cell.substr(mark + 1));
}

/// Of a number with no decimal mark: 007, more digits than a double holds, 1D2, or "12E4" in quotes.
bool is_code(const TextCell& cell, double value) {
  std::string_view text = cell.text;
  if (text.size() > 1 && text[0] == '0' && is_all_digits(text.substr(1, 1))) return true;
  if (text.starts_with('-')) text.remove_prefix(1);
  if (is_all_digits(text)) return std::abs(value) >= 0x1p53 && text.find_last_not_of('0') >= 15;
  const std::size_t letter = text.find_first_of(cell.quoted ? "DdE" : "Dd");
  return letter != std::string_view::npos && is_all_digits(text.substr(letter + 1));
}

}  // namespace

void ColumnSurvey::add(std::size_t line, const TextCell& cell) {
  const std::string& written = cell.text;
  if (text) return;
  if (written.empty()) return empty.note(line, written);
  const auto value = may_read_ ? parse_expected_number(written) : parse_number(written);
  if (!value) {
    numbers = std::vector<double>();
    return text.note(line, written);
  }
  if (!number) numbers.reserve(most_rows_);
  numbers.push_back(*value);
  number.note(line, written);
  if (!cell.quoted) unquoted_number.note(line, written);

  const std::size_t mark =
      std::find_if(written.begin(), written.end(), [](char c) { return c == '.' || c == ','; }) -
      written.begin();
  const bool has_mark = mark < written.size(), has_comma = has_mark && written[mark] == ',';
  if (has_mark) (has_comma ? comma : point).note(line, written);
  if (has_comma && !plain_comma && !may_group_thousands(written, mark)) plain_comma.note(line, written);
  if (may_read_) return;
  has_code_ = has_code_ || (!has_mark && is_code(cell, *value));
  const bool plain_decimal =
      has_mark && *value != 0 && is_all_digits(std::string_view(written).substr(mark + 1));
  decimals_.push_back(plain_decimal ? static_cast<std::uint8_t>(written.size() - mark - 1) : 0);
  has_padded_decimals_ = has_padded_decimals_ || (decimals_.back() > 1 && written.back() == '0');
}

/// As 1.1 and 1.10 are. 1 and 1.0 are only two ways to write a measurement.
bool ColumnSurvey::merges_distinct_cells() const {
  const auto differ = std::adjacent_find(decimals_.begin(), decimals_.end(), std::not_equal_to());
  if (!has_padded_decimals_ || differ == decimals_.end()) return false;
  std::vector<std::pair<double, std::uint8_t>> cells;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (decimals_[i] > 0) cells.emplace_back(numbers[i], decimals_[i]);
  }
  std::sort(cells.begin(), cells.end());
  const auto merge = [](const auto& a, const auto& b) { return a.first == b.first && a.second != b.second; };
  return std::adjacent_find(cells.begin(), cells.end(), merge) != cells.end();
}

bool ColumnSurvey::holds_labels(bool quotes_mark_text) const {
  if (may_read_ || !has_only_numbers()) return false;
  // A decimal comma needs its quotes where commas delimit.
  const bool quoted_as_text =
      quotes_mark_text && !unquoted_number && !comma &&
      std::any_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
  return empty || has_code_ || quoted_as_text || merges_distinct_cells();
}

}  // namespace twinleap
