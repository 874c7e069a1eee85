#include "table/header.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>

#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

constexpr std::size_t most_rows_above_header = 1000;
constexpr std::array table_delimiters{'\t', ';', ',', '|', blanks};

std::size_t count_numbers(const TextRow& row, decltype(parse_number)* parse = parse_expected_number) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [&](const TextCell& cell) { return parse(cell.text).has_value(); });
}

/// The rows at the top of the text, down to the first that is all numbers: no header lies below that.
std::vector<TableHeader> leading_rows(std::string_view text, char delimiter) {
  std::vector<TableHeader> rows;
  RowReader reader(text, delimiter);
  for (TextRow row; rows.size() <= most_rows_above_header && reader.next(row);) {
    if (row.is_one_empty_cell()) continue;
    if (row.hashed && !row.comment) row.cells.front().text.erase(0, 1);
    rows.push_back({row, reader});
    if (!row.hashed && count_numbers(row) == row.cells.size()) break;
  }
  return rows;
}

/// The cells of a header, without the lead of "# columns: a, b" where a known name follows it.
std::vector<std::string> headings_of(const TextRow& row, const KnownNames& known) {
  std::vector<std::string> headings;
  headings.reserve(row.cells.size());
  for (const TextCell& cell : row.cells) headings.push_back(cell.text);
  const std::size_t colon = headings.front().find(':');
  if (row.hashed && colon != std::string::npos) {
    const auto name = known.match(headings.front().substr(colon + 1));
    if (name && std::find(headings.begin(), headings.end(), *name) == headings.end())
      headings.front() = *name;
  }
  return headings;
}

/// Compared in order: a known name, a number below, the same width below, more names spelt as in the job,
/// more known names, several columns.
using HeaderEvidence = std::tuple<bool, bool, bool, std::size_t, std::size_t, bool>;

HeaderEvidence weigh_header(const TextRow& row, const TextRow* below, const KnownNames& known) {
  std::size_t exact = 0, matched = 0;
  for (const TextCell& cell : row.cells) exact += known.contains(cell.text) ? 1 : 0;
  for (const std::string& heading : headings_of(row, known)) matched += known.match(heading) ? 1 : 0;
  return {matched > 0,
          below && count_numbers(*below) > 0,
          below && below->cells.size() == row.cells.size(),
          exact,
          matched,
          row.cells.size() > 1};
}

/// It has no cells if there is none.
TextRow first_row_of(RowReader body, char delimiter) {
  body.set_delimiter(delimiter);
  for (TextRow row; body.next(row);) {
    if (!row.hashed) return row;
  }
  return {};
}

/// For "a, b" above rows that spaces delimit.
void drop_list_marks(std::vector<std::string>& names) {
  const auto is_listed = [](const std::string& name) { return name.ends_with(',') || name.ends_with(';'); };
  if (!std::all_of(names.begin(), names.end() - 1, is_listed)) return;
  std::for_each(names.begin(), names.end() - 1, [](std::string& name) { name.pop_back(); });
}

/// numpy.savetxt writes its header as given, whatever the delimiter of the rows.
char delimiter_of_rows(const TableHeader& header, const KnownNames& known) {
  const char own = header.body.delimiter();
  const TextRow first = first_row_of(header.body, own);
  // In "28, 0.5", the cell "28," only seems to be a number.
  const bool listed = own == blanks && !first.cells.empty() && first.cells.front().text.ends_with(',');
  const std::size_t numbers = listed ? 0 : count_numbers(first);
  if (own != blanks && numbers > 0) return own;
  const auto is_known = [&](const std::string& name) { return known.match(name).has_value(); };
  const bool may_be_decimal_comma = first.cells.size() == 1 && numbers == 1;  // 1,5 below "a (km)"
  if (may_be_decimal_comma && !std::all_of(header.names.begin(), header.names.end(), is_known)) return own;
  for (const char delimiter : table_delimiters) {
    const TextRow row = first_row_of(header.body, delimiter);
    if (row.cells.size() == header.names.size() && count_numbers(row) > numbers) return delimiter;
  }
  return own;
}

/// Whether the cell that `first` has beyond the header's is surely its first, as R and pandas write it.
bool begins_with_row_name(const TextRow& first, const TableHeader& header, const KnownNames& known) {
  if (first.cells.size() != header.names.size() + 1 || first.cells.back().text.empty()) return false;
  const TextCell& lead = first.cells.front();
  const bool is_number = parse_expected_number(lead.text).has_value();
  if (!is_number && !lead.text.empty() && known.match(header.names.front())) return true;
  const auto is_quoted = [](const TextCell& cell) { return cell.quoted; };
  if (lead.quoted) {
    const bool may_be_decimal_comma = header.body.delimiter() == ',' && !is_number;
    return !may_be_decimal_comma &&
           std::all_of(header.row.cells.begin(), header.row.cells.end(), is_quoted) &&
           !std::all_of(first.cells.begin(), first.cells.end(), is_quoted);
  }
  // pandas leaves a gap above its index, and either aligns the names to the right or pads nothing.
  const std::string_view line = header.row.text;
  return header.body.delimiter() == blanks && line.starts_with(' ') && !first.text.starts_with(' ') &&
         (!is_number || lead.text.find_first_not_of("0123456789") == std::string::npos) &&
         (line.size() == first.text.size() || line.find("  ") == std::string_view::npos);
}

void name_columns(TableHeader& header, const KnownNames& known) {
  std::vector<std::string>& names = header.names = headings_of(header.row, known);
  if (header.body.delimiter() == blanks) {
    const bool has_lead = names.size() > 1 && names.front().ends_with(':') &&
                          first_row_of(header.body, blanks).cells.size() < names.size();
    if (has_lead) names.erase(names.begin());
    drop_list_marks(names);
  }
  header.body.set_delimiter(delimiter_of_rows(header, known));
  if (begins_with_row_name(first_row_of(header.body, header.body.delimiter()), header, known))
    names.emplace(names.begin());
  known.respell(names);
}

}  // namespace

TableHeader find_table_header(std::string_view text, std::string_view name, const KnownNames& known) {
  std::optional<TableHeader> best;
  HeaderEvidence best_evidence;
  for (const char delimiter : table_delimiters) {
    const std::vector<TableHeader> rows = leading_rows(text, delimiter);
    for (auto candidate = rows.begin(); candidate != rows.end(); ++candidate) {
      if (count_numbers(candidate->row, parse_number) > 0) continue;
      const auto below = std::find_if(candidate + 1, rows.end(), [](const auto& r) { return !r.row.hashed; });
      const HeaderEvidence evidence =
          weigh_header(candidate->row, below == rows.end() ? nullptr : &below->row, known);
      if (best && evidence <= best_evidence) continue;
      best = *candidate;
      best_evidence = evidence;
    }
  }
  if (!best || !(std::get<0>(best_evidence) || std::get<1>(best_evidence))) {
    refuse(name, "found no header with rows of numbers below it",
           "begin with a row of the columns' names; with numpy.savetxt, pass header=\"a e\"");
  }
  name_columns(*best, known);
  return *best;
}

}  // namespace twinleap
