// A job's `table`, from a file or inline.
#pragma once

#include <filesystem>

#include "job/field.hpp"
#include "text/table.hpp"

namespace twinleap {

/// The words of `context` help to tell the file's header from its title.
Table load_table(const Field& field, const std::filesystem::path& path, const std::vector<Json>& context,
                 Words& warnings);
Table read_inline_table(const Field& field);
/// What read_inline_table reads back to the same bits; null for no table.
Json table_as_json(const Table& table);

}  // namespace twinleap
