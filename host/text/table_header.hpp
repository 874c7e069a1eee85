#pragma once

#include <set>
#include <string>

#include "text/row_reader.hpp"

namespace twinleap {

using NameSet = std::set<std::string, std::less<>>;

struct TableHeader {
  TextRow row;
  RowReader body;  ///< At the row after it, with the table's delimiter.
};

/// Tells the header from titles and comments, and finds the delimiter. A header is likely to hold some of
/// the `expected` names, and to stand above a row of its own width that has a number. Throws InputError.
TableHeader find_table_header(std::string_view text, std::string_view name, const NameSet& expected);

}  // namespace twinleap
