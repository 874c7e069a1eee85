#pragma once

#include <cstdint>

#include "table/row_reader.hpp"

namespace twinleap {

/// A cell worth pointing at. Line 0 is none.
struct Sighting {
  std::size_t line = 0;
  std::string cell;

  explicit operator bool() const { return line != 0; }
  void note(std::size_t at, const std::string& text) {
    if (line == 0) *this = {at, text};
  }
};

/// What a column of a table holds: the first cell of each kind, and the numbers until a cell is text.
class ColumnSurvey {
 public:
  /// A column that the job `may_read` is never taken for labels.
  ColumnSurvey(bool may_read, std::size_t most_rows) : may_read_(may_read), most_rows_(most_rows) {}

  void add(std::size_t line, const TextCell& cell);
  bool has_only_numbers() const { return number && !text; }
  /// Whether they are names that look like numbers, or have gaps, so that only text can carry them.
  /// `quotes_mark_text` where the table has numbers without quotes.
  bool holds_labels(bool quotes_mark_text) const;

  /// `missing` is past the end of a short row, and `plain_comma` cannot separate thousands.
  Sighting empty, missing, text, number, unquoted_number, point, comma, plain_comma;
  std::vector<double> numbers;

 private:
  bool merges_distinct_cells() const;

  bool may_read_;
  std::size_t most_rows_;
  bool has_code_ = false, has_padded_decimals_ = false;
  std::vector<std::uint8_t> decimals_;  ///< The digits after the mark of each number; 0 with an exponent.
};

}  // namespace twinleap
