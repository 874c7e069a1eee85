#pragma once

#include "table/known_names.hpp"
#include "table/row_reader.hpp"

namespace twinleap {

struct TableHeader {
  TextRow row;
  RowReader body;  ///< At the row after it, with the delimiter of the rows.
  std::vector<std::string>
      names;  ///< One for each column, as the job spells it. Row names have an empty one.
};

/// Tells the header from titles and comments, and finds the delimiter. A header is likely to hold some of
/// the `known` names, and to stand above a row of its own width that has a number. Throws InputError.
TableHeader find_table_header(std::string_view text, std::string_view name, const KnownNames& known);

}  // namespace twinleap
