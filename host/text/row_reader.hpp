#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

/// As a delimiter: any run of spaces and tabs.
inline constexpr char blanks = ' ';

struct TextRow {
  std::vector<std::string> cells;  ///< Trimmed and unquoted.
  std::size_t line = 0;            ///< Where it begins, from 1.
  bool comment = false;            ///< It began with # and a space, which are not in the cells.
  bool hashed = false;             ///< It began with #, so it may be a comment even without the space.
  bool open_quote = false;
};

/// Splits delimited text into rows, passing over those with nothing in them. A copy resumes from the same
/// place.
class RowReader {
 public:
  RowReader(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  /// False at the end of the text. Cells past the limit on columns are dropped, but for one.
  bool next(TextRow& row);
  char delimiter() const { return delimiter_; }

 private:
  void read_line(TextRow& row);
  void read_cell(TextRow& row, std::string& cell);
  bool read_quoted(std::string& cell, bool one_line);
  void skip_padding();

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 1;
};

}  // namespace twinleap
