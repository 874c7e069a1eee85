#include "table/row_reader.hpp"

#include <algorithm>

#include "text/encoding.hpp"
#include "text/limits.hpp"

namespace twinleap {
namespace {

constexpr std::string_view no_break_space = "\u00A0";

bool is_blank(char c) { return c == ' ' || c == '\t'; }

std::string_view without_trailing_padding(std::string_view text) {
  while (true) {
    if (!text.empty() && is_blank(text.back())) {
      text.remove_suffix(1);
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(no_break_space.size());
    } else {
      return text;
    }
  }
}

}  // namespace

RowReader RowReader::verbatim(std::string_view text, std::size_t first_line) {
  RowReader reader(text, ',');
  reader.line_ = first_line;
  reader.verbatim_ = true;
  return reader;
}

bool RowReader::next(TextRow& row) {
  while (!rest_.empty()) {
    read_line(row);
    if (verbatim_ && !row.text.empty() && row.text != "\r") return true;
    const auto has_text = [](const TextCell& cell) { return !cell.text.empty(); };
    if (row.open_quote || std::any_of(row.cells.begin(), row.cells.end(), has_text) ||
        row.is_one_empty_cell())
      return true;
  }
  return false;
}

std::size_t RowReader::most_rows_left() const { return 1 + std::count(rest_.begin(), rest_.end(), '\n'); }

std::size_t RowReader::fewest_rows_left() const {
  std::size_t rows = 0;
  bool at_start = true;
  for (const char c : rest_.substr(0, rest_.find('"'))) {  // past a quote, a line may be part of a cell
    const bool is_content = c > '#' && c != delimiter_ && is_ascii(c);
    if (at_start && is_content) ++rows;
    at_start = c == '\n' || (at_start && c == ' ');
  }
  return rows;
}

void RowReader::skip_padding() {
  while (!verbatim_ && !rest_.empty()) {
    if (rest_.front() == ' ' || (rest_.front() == '\t' && delimiter_ != '\t')) {
      rest_.remove_prefix(1);
    } else if (rest_.starts_with(no_break_space)) {
      rest_.remove_prefix(no_break_space.size());
    } else {
      return;
    }
  }
}

void RowReader::read_line(TextRow& row) {
  const std::string_view start = rest_;
  row.line = line_;
  row.open_quote = false;
  skip_padding();
  row.hashed = !verbatim_ && rest_.starts_with('#');
  const std::size_t hashes = std::min(rest_.find_first_not_of('#'), rest_.size());
  row.comment = row.hashed && (hashes == rest_.size() || rest_[hashes] == ' ' || rest_[hashes] == '\n');
  if (row.comment) rest_.remove_prefix(hashes);
  std::size_t count = 0;
  while (true) {
    if (!verbatim_ && count > limits::table_columns) --count;
    if (count == row.cells.size()) row.cells.emplace_back();  // the last row's cells keep their memory
    read_cell(row, row.cells[count++]);
    if (delimiter_ == blanks) skip_padding();
    if (rest_.empty() || rest_.front() == '\n') break;
    if (delimiter_ != blanks) rest_.remove_prefix(1);
  }
  row.cells.resize(count);
  row.text = start.substr(0, start.size() - rest_.size());
  if (!rest_.empty()) rest_.remove_prefix(1);
  ++line_;
}

void RowReader::read_cell(TextRow& row, TextCell& cell) {
  skip_padding();
  cell.text.clear();
  cell.quoted = rest_.starts_with('"');
  if (cell.quoted && !read_quoted(cell.text, row.hashed)) row.open_quote = true;
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == delimiter_ || (delimiter_ == blanks && c == '\t');
  };
  const std::size_t length = std::find_if(rest_.begin(), rest_.end(), ends_cell) - rest_.begin();
  std::string_view text = rest_.substr(0, length);
  rest_.remove_prefix(length);
  if (verbatim_ && text.ends_with('\r') && !rest_.starts_with(delimiter_)) text.remove_suffix(1);
  cell.text += verbatim_ ? text : without_trailing_padding(text);
}

bool RowReader::read_quoted(std::string& cell, bool one_line) {
  rest_.remove_prefix(1);
  while (!rest_.empty() && !(one_line && rest_.front() == '\n')) {
    const char c = rest_.front();
    rest_.remove_prefix(1);
    if (c == '"') {
      if (!rest_.starts_with('"')) {
        if (verbatim_) return true;
        cell.resize(without_trailing_padding(cell).size());
        cell.erase(0, cell.find_first_not_of(" \t"));
        return true;
      }
      rest_.remove_prefix(1);
    }
    line_ += c == '\n';
    cell += c;
  }
  return false;
}

}  // namespace twinleap
