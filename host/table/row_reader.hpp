#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

/// As a delimiter: any run of spaces and tabs.
inline constexpr char blanks = ' ';

struct TextCell {
  std::string text;  ///< Unquoted; and trimmed, unless the reader is verbatim.
  bool quoted = false;
};

struct TextRow {
  std::vector<TextCell> cells;
  std::string_view text;  ///< As written, without the line end.
  std::size_t line = 0;   ///< Where it begins, from 1.
  bool comment = false;   ///< It began with # and a space, which are not in the cells.
  bool hashed = false;    ///< It began with #, so it may be a comment even without the space.
  bool open_quote = false;

  /// Whether it is "" alone, which is how a table of one column tells an empty cell from an empty row.
  bool is_one_empty_cell() const {
    return cells.size() == 1 && cells[0].quoted && cells[0].text.empty() && !hashed && !open_quote;
  }
};

/// Splits delimited text into rows, passing over those with nothing in them. A copy resumes from the same
/// place.
class RowReader {
 public:
  RowReader(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}
  /// For CSV that a program wrote: padding is text, nothing is a comment, and there is no limit on columns.
  static RowReader verbatim(std::string_view text, std::size_t first_line);

  /// False at the end of the text. Cells past the limit on columns are dropped, but for one.
  bool next(TextRow& row);
  std::string_view rest() const { return rest_; }
  std::size_t next_line() const { return line_; }
  char delimiter() const { return delimiter_; }
  void set_delimiter(char delimiter) { delimiter_ = delimiter; }
  /// Bounds that are quick to count. The lower one leaves out what may be a comment.
  std::size_t most_rows_left() const;
  std::size_t fewest_rows_left() const;

 private:
  void read_line(TextRow& row);
  void read_cell(TextRow& row, TextCell& cell);
  bool read_quoted(std::string& cell, bool one_line);
  void skip_padding();

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 1;
  bool verbatim_ = false;
};

}  // namespace twinleap
