// A job's `table`, from a file or inline.
#pragma once

#include <filesystem>

#include "job/field.hpp"
#include "table/table.hpp"

namespace twinleap {

/// Every name that the formulas in a part of a job read, and some other words.
NameSet words_read_by(const Json& part);
/// Those of all the parts, and the names of their parameters.
KnownNames names_known_to(const std::vector<Json>& parts);
Table load_table(const Field& field, const std::filesystem::path& path, const KnownNames& known,
                 Words& warnings);
Table read_inline_table(const Field& field, const KnownNames& known);
/// What read_inline_table reads back to the same bits; null for no table.
Json table_as_json(const Table& table);

}  // namespace twinleap
