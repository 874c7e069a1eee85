#include "table/table.hpp"

#include <algorithm>

#include "support/interruption.hpp"
#include "table/column_survey.hpp"
#include "table/header.hpp"
#include "text/format.hpp"
#include "text/limits.hpp"
#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

/// #N/A, #DIV/0!, #NAME? and the like, in any language.
bool is_spreadsheet_error(std::string_view cell) {
  const bool capitals = cell.find_first_of("abcdefghijklmnopqrstuvwxyz ") == std::string_view::npos;
  return cell.starts_with("#N/") || cell == "#NV" ||
         (capitals && cell.size() > 3 && (cell.ends_with('!') || cell.ends_with('?')));
}

/// Reads the rows to learn what each column holds and keep the numbers, and again if there is text to keep.
class TableParser {
 public:
  TableParser(std::string_view text, std::string_view name, const KnownNames& known,
              std::vector<std::size_t>* lines)
      : header_(find_table_header(text, name, known)),
        names_(header_.names),
        name_(name),
        known_(known),
        lines_(lines) {}

  Table parse(std::vector<std::string>& warnings) {
    check_header();
    survey();
    check_empty_cells();
    check_decimal_marks();
    if (doubtful_comment_) {
      warnings.push_back(
          fmt::format("{}: the row that begins with {} was passed over as a comment; put that cell in double "
                      "quotes if it "
                      "is data, or a space after the # if it is not",
                      place(doubtful_comment_.line), in_quotes(doubtful_comment_.cell)));
    }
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

  bool is_data(const TextRow& row) {
    if (row.is_one_empty_cell()) return names_.size() == 1;
    if (!row.hashed || row.comment) return !row.comment;
    if (row.cells.size() != names_.size()) return false;
    const std::string& lead = row.cells.front().text;
    if (header_.body.delimiter() != blanks || is_spreadsheet_error(lead)) return true;
    // Among numbers, #1 is a row that was switched off. Among labels it may be one of them.
    const bool among_numbers = known_.contains(names_.front()) && parse_number(lead.substr(1));
    const auto is_number = [](const TextCell& cell) { return parse_number(cell.text).has_value(); };
    if (!among_numbers && std::any_of(row.cells.begin(), row.cells.end(), is_number))
      doubtful_comment_.note(row.line, lead);
    return false;
  }

  /// The next row of data, no wider than the header.
  bool next(RowReader& reader, TextRow& row) {
    do {
      if (!reader.next(row)) return false;
    } while (!is_data(row));
    if (row.line % 4096 == 0) interruption_point();
    if (row.open_quote) refuse(place(row.line), "a quote is never closed", "close it, or remove it");
    while (row.cells.size() > names_.size() && row.cells.back().text.empty()) row.cells.pop_back();
    if (row.cells.size() > names_.size()) {
      refuse(place(row.line),
             fmt::format("{} cells, but the header on line {} has {}", row.cells.size(), header_.row.line,
                         names_.size()),
             "name every column, that of row names too; put text that holds the delimiter in quotes; with "
             "decimal commas, delimit by ;");
    }
    const bool lost_its_place = reader.delimiter() == blanks && row.cells.size() < names_.size();
    if (lost_its_place) {
      refuse(place(row.line),
             fmt::format("only {} of the {} cells that the header names", row.cells.size(), names_.size()),
             "fill in what is missing, or remove the row");
    }
    return true;
  }

  /// The rows, or somewhat more. A table past the limit is refused before any number is read.
  std::size_t rows_to_expect() {
    const std::size_t limit = limits::table_cells / names_.size(), lines = header_.body.most_rows_left();
    if (lines <= limit) return lines;
    const auto check = [&](std::size_t rows) {
      if (rows <= limit) return;
      refuse(name_,
             fmt::format("more than the limit of {} cells, which is {} rows of this width",
                         limits::table_cells, limit),
             "split the table, or describe the members with a sweep");
    };
    check(header_.body.fewest_rows_left());
    RowReader reader = header_.body;
    std::size_t rows = 0;
    for (TextRow row; next(reader, row);) check(++rows);
    return rows;
  }

  void survey() {
    const std::size_t most_rows = rows_to_expect();
    for (const std::string& name : names_) surveys_.emplace_back(known_.contains(name), most_rows);
    const std::vector<TextCell>& headings = header_.row.cells;
    const auto same = [](const TextCell& a, const TextCell& b) { return a.text == b.text; };
    RowReader reader = header_.body;
    for (TextRow row; next(reader, row); ++rows_) {
      if (std::equal(row.cells.begin(), row.cells.end(), headings.begin(), headings.end(), same))
        refuse(place(row.line), "the header comes again", "remove this row");
      if (lines_ != nullptr) lines_->push_back(row.line);
      for (std::size_t c = row.cells.size(); c < names_.size(); ++c) surveys_[c].missing.note(row.line, {});
      row.cells.resize(names_.size());
      for (std::size_t c = 0; c < names_.size(); ++c) surveys_[c].add(row.line, row.cells[c]);
    }
    if (rows_ == 0) refuse(place(header_.row.line), "no rows follow the header", "add its rows of numbers");
    const bool quotes_mark_text = std::any_of(
        surveys_.begin(), surveys_.end(),
        [](const ColumnSurvey& survey) { return survey.has_only_numbers() && survey.unquoted_number; });
    for (const ColumnSurvey& survey : surveys_)
      numeric_.push_back(survey.has_only_numbers() && !survey.holds_labels(quotes_mark_text));
  }

  void check_empty_cells() const {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      // A short row may have lost any of its cells, so it is refused for a column that nothing reads, too.
      const Sighting& gap = numeric_[c] ? surveys_[c].empty : surveys_[c].missing;
      if (!gap || !surveys_[c].has_only_numbers()) continue;
      refuse(place(gap.line, c), "an empty cell among numbers", "fill it in, or remove the row");
    }
  }

  /// The first numeric column with a cell of this kind.
  std::optional<std::size_t> column_with(Sighting ColumnSurvey::*kind) const {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      if (numeric_[c] && surveys_[c].*kind) return c;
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

  Table fill() {
    Table table(names_.size());
    std::vector<std::size_t> text_columns;
    for (std::size_t c = 0; c < names_.size(); ++c) {
      ColumnSurvey& survey = surveys_[c];
      table[c].name = names_[c];
      if (numeric_[c]) {
        table[c].numbers = std::move(survey.numbers);
        continue;
      }
      const Sighting& cell = survey.text ? survey.text : survey.empty ? survey.empty : survey.number;
      table[c].why_text = fmt::format("{}: {} is not a number", place(cell.line, c), in_quotes(cell.cell));
      table[c].texts.reserve(rows_);
      text_columns.push_back(c);
    }
    RowReader reader = header_.body;
    for (TextRow row; !text_columns.empty() && next(reader, row);) {
      row.cells.resize(names_.size());
      for (const std::size_t c : text_columns) table[c].texts.push_back(row.cells[c].text);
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
  const KnownNames& known_;
  std::vector<std::size_t>* lines_;
  std::vector<ColumnSurvey> surveys_;
  std::vector<bool> numeric_;
  Sighting doubtful_comment_;
  std::size_t rows_ = 0;
};

}  // namespace

Table parse_table(std::string_view text, std::string_view name, const KnownNames& known,
                  std::vector<std::string>& warnings, std::vector<std::size_t>* lines) {
  return TableParser(text, name, known, lines).parse(warnings);
}

}  // namespace twinleap
