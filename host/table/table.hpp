#pragma once

#include <string>
#include <vector>

#include "table/known_names.hpp"

namespace twinleap {

/// Either numbers or text.
struct TableColumn {
  std::string name;
  std::vector<double> numbers;
  std::vector<std::string> texts;
  std::string why_text;  ///< The place of a cell that is no number, and that cell.

  std::size_t size() const { return numbers.size() + texts.size(); }
};

/// At least one column, all of one length, which is not 0.
using Table = std::vector<TableColumn>;

/// Reads UTF-8 text in any dialect of docs/tables.md. A column whose name is not `known` is one that
/// nothing reads. `lines` gets the line of each row. Throws InputError.
Table parse_table(std::string_view text, std::string_view name, const KnownNames& known,
                  std::vector<std::string>& warnings, std::vector<std::size_t>* lines = nullptr);

}  // namespace twinleap
