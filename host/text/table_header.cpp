#include "text/table_header.hpp"

#include <algorithm>
#include <optional>
#include <tuple>

#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

constexpr std::size_t most_rows_above_header = 1000;

std::size_t count_numbers(const TextRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string& cell) { return parse_number(cell).has_value(); });
}

/// The rows at the top of the text, down to the first that is all numbers: no header lies below that.
std::vector<TableHeader> leading_rows(std::string_view text, char delimiter) {
  std::vector<TableHeader> rows;
  RowReader reader(text, delimiter);
  for (TextRow row; rows.size() <= most_rows_above_header && reader.next(row);) {
    if (row.hashed && !row.comment) row.cells.front().erase(0, 1);
    rows.push_back({row, reader});
    if (!row.hashed && count_numbers(row) == row.cells.size()) break;
  }
  return rows;
}

/// Compared in order: an expected name, a number below, the same width below, more expected names, several
/// columns.
using HeaderEvidence = std::tuple<bool, bool, bool, std::size_t, bool>;

HeaderEvidence weigh_header(const TextRow& row, const TextRow* below, const NameSet& expected) {
  const std::size_t known = std::count_if(row.cells.begin(), row.cells.end(),
                                          [&](const std::string& cell) { return expected.contains(cell); });
  return {known > 0, below && count_numbers(*below) > 0, below && below->cells.size() == row.cells.size(),
          known, row.cells.size() > 1};
}

}  // namespace

TableHeader find_table_header(std::string_view text, std::string_view name, const NameSet& expected) {
  std::optional<TableHeader> best;
  HeaderEvidence best_evidence;
  for (const char delimiter : {'\t', ';', ',', '|', blanks}) {
    const std::vector<TableHeader> rows = leading_rows(text, delimiter);
    for (auto candidate = rows.begin(); candidate != rows.end(); ++candidate) {
      if (count_numbers(candidate->row) > 0) continue;
      const auto below = std::find_if(candidate + 1, rows.end(), [](const auto& r) { return !r.row.hashed; });
      const HeaderEvidence evidence =
          weigh_header(candidate->row, below == rows.end() ? nullptr : &below->row, expected);
      if (best && evidence <= best_evidence) continue;
      best = *candidate;
      best_evidence = evidence;
    }
  }
  if (!best || !(std::get<0>(best_evidence) || std::get<1>(best_evidence))) {
    refuse(name, "found no header with rows of numbers below it",
           "begin with a row of the parameters' names; with numpy.savetxt, pass header=\"a e\"");
  }
  return *best;
}

}  // namespace twinleap
