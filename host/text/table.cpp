#include "text/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/interruption.hpp"
#include "text/limits.hpp"
#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

/// A cell worth pointing at. Line 0 is none.
struct Sighting {
  std::size_t line = 0;
  std::string cell;

  explicit operator bool() const { return line != 0; }
  void note(std::size_t at, const std::string& text) {
    if (line == 0) *this = {at, text};
  }
};

/// The first cell of each kind in a column.
struct ColumnSurvey {
  Sighting empty, text, number, point, comma, plain_comma;

  bool numeric() const { return number && !text; }
};

/// Whether the mark could as well separate thousands, as in 1,234.
bool may_group_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t first_digit = cell.find_first_of("0123456789");
  return first_digit < mark && mark - first_digit <= 3 && cell[first_digit] != '0' &&
         cell.size() == mark + 4 && cell.find_first_not_of("0123456789", mark + 1) == std::string_view::npos;
}

void survey_cell(ColumnSurvey& survey, std::size_t line, const std::string& cell) {
  if (cell.empty()) return survey.empty.note(line, cell);
  if (!parse_number(cell)) return survey.text.note(line, cell);
  survey.number.note(line, cell);
  const std::size_t mark = cell.find_first_of(".,");
  if (mark == std::string::npos) return;
  const bool comma = cell[mark] == ',';
  (comma ? survey.comma : survey.point).note(line, cell);
  if (comma && !survey.plain_comma && !may_group_thousands(cell, mark)) survey.plain_comma.note(line, cell);
}

/// Reads the rows twice: to learn what each column holds, and then to keep it.
class TableParser {
 public:
  TableParser(TableHeader header, std::string_view name)
      : header_(std::move(header)), names_(header_.row.cells), name_(name), surveys_(names_.size()) {}

  Table parse() {
    check_header();
    survey();
    check_empty_cells();
    check_decimal_marks();
    return without_unnamed(fill());
  }

 private:
  std::string place(std::size_t line) const { return fmt::format("{}: line {}", name_, line); }
  std::string place(std::size_t line, std::size_t column) const {
    return fmt::format("{}, column {}", place(line),
                       names_[column].empty() ? std::to_string(column + 1) : in_quotes(names_[column]));
  }

  void check_header() const {
    if (names_.size() > limits::table_columns) {
      refuse(place(header_.row.line), fmt::format("more than the limit of {} columns", limits::table_columns),
             "a member is a row, and a parameter is a column");
    }
    NameSet seen;
    for (const std::string& column : names_) {
      if (column.empty() || seen.insert(column).second) continue;
      refuse(place(header_.row.line), fmt::format("two columns are named {}", in_quotes(column)),
             "rename or remove one");
    }
  }

  /// The next row of data, as wide as the header.
  bool next(RowReader& reader, TextRow& row) const {
    do {
      if (!reader.next(row)) return false;
    } while (row.comment ||
             (row.hashed && (reader.delimiter() == blanks || row.cells.size() != names_.size())));
    if (row.line % 4096 == 0) interruption_point();
    if (row.open_quote) refuse(place(row.line), "a quote is never closed", "close it, or remove it");
    while (row.cells.size() > names_.size() && row.cells.back().empty()) row.cells.pop_back();
    if (row.cells.size() > names_.size()) {
      refuse(place(row.line),
             fmt::format("{} cells, but the header on line {} has {}", row.cells.size(), header_.row.line,
                         names_.size()),
             "name every column; put text that holds the delimiter in quotes; with decimal commas, delimit "
             "by ;");
    }
    const bool lost_its_place = reader.delimiter() == blanks && row.cells.size() < names_.size();
    if (lost_its_place) {
      refuse(place(row.line),
             fmt::format("only {} of the {} cells that the header names", row.cells.size(), names_.size()),
             "fill in what is missing, or remove the row");
    }
    row.cells.resize(names_.size());
    return true;
  }

  void survey() {
    RowReader reader = header_.body;
    for (TextRow row; next(reader, row);) {
      if (++rows_ * names_.size() > limits::table_cells) {
        refuse(place(row.line), fmt::format("more than the limit of {} cells", limits::table_cells),
               "split the table, or describe the members with a sweep");
      }
      if (row.cells == names_) refuse(place(row.line), "the header comes again", "remove this row");
      for (std::size_t c = 0; c < names_.size(); ++c) survey_cell(surveys_[c], row.line, row.cells[c]);
    }
    if (rows_ == 0) refuse(place(header_.row.line), "no rows follow the header", "add a row for each member");
  }

  void check_empty_cells() const {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      if (!surveys_[c].numeric() || !surveys_[c].empty) continue;
      refuse(place(surveys_[c].empty.line, c), "an empty cell among numbers",
             "fill it in, or remove the row");
    }
  }

  /// The first numeric column with a cell of this kind.
  std::optional<std::size_t> column_with(Sighting ColumnSurvey::*kind) const {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      if (surveys_[c].numeric() && surveys_[c].*kind) return c;
    }
    return std::nullopt;
  }

  void check_decimal_marks() const {
    const auto with_comma = column_with(&ColumnSurvey::comma);
    if (!with_comma) return;
    const Sighting& comma = surveys_[*with_comma].comma;
    if (const auto with_point = column_with(&ColumnSurvey::point)) {
      const Sighting& point = surveys_[*with_point].point;
      refuse(place(comma.line, *with_comma),
             fmt::format("{} has a comma, but {} on line {} has a point", in_quotes(comma.cell),
                         in_quotes(point.cell), point.line),
             "use one decimal mark throughout, and nothing between thousands");
    }
    const bool semicolons = header_.body.delimiter() == ';' && names_.size() > 1;
    if (semicolons || column_with(&ColumnSurvey::plain_comma)) return;
    refuse(place(comma.line, *with_comma),
           fmt::format("the comma in {} may mark decimals or thousands", in_quotes(comma.cell)),
           "write decimals with a point, and nothing between thousands");
  }

  Table fill() const {
    Table table(names_.size());
    for (std::size_t c = 0; c < names_.size(); ++c) {
      table[c].name = names_[c];
      if (surveys_[c].numeric()) {
        table[c].numbers.reserve(rows_);
        continue;
      }
      const Sighting& cell = surveys_[c].text ? surveys_[c].text : surveys_[c].empty;
      table[c].why_text = fmt::format("{}: {} is not a number", place(cell.line, c), in_quotes(cell.cell));
    }
    RowReader reader = header_.body;
    for (TextRow row; next(reader, row);) {
      for (std::size_t c = 0; c < names_.size(); ++c) {
        if (surveys_[c].numeric()) {
          table[c].numbers.push_back(parse_number(row.cells[c]).value());
        } else {
          table[c].texts.push_back(std::move(row.cells[c]));
        }
      }
    }
    return table;
  }

  /// Drops the empty columns that spreadsheets leave, and the row numbers of pandas and R.
  Table without_unnamed(Table table) const {
    Table kept;
    for (std::size_t c = 0; c < table.size(); ++c) {
      const ColumnSurvey& survey = surveys_[c];
      const bool unnamed = names_[c].empty() || names_[c].starts_with("Unnamed: ");
      if (unnamed && (c == 0 || !names_[c].empty() ? !survey.text : !survey.text && !survey.number)) continue;
      if (names_[c].empty()) {
        if (c > 0) refuse(place(header_.row.line, c), "this column has no name", "name it, or remove it");
        table[c].name = "index";
      }
      kept.push_back(std::move(table[c]));
    }
    if (kept.empty())
      refuse(place(header_.row.line), "no column has a name", "name each after its parameter");
    return kept;
  }

  TableHeader header_;
  const std::vector<std::string>& names_;
  std::string_view name_;
  std::vector<ColumnSurvey> surveys_;
  std::size_t rows_ = 0;
};

}  // namespace

Table parse_table(std::string_view text, std::string_view name, const NameSet& expected) {
  return TableParser(find_table_header(text, name, expected), name).parse();
}

}  // namespace twinleap
