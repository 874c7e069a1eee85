// A result on disk, read a column at a time.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace twinleap {

/// What a column is. A table's text counts as an input.
enum class Role { input, member, status, time, variable, measure };

struct StoredColumn {
  std::string name;
  Role role = Role::variable;
};

/// The members' rows, or the points of a recording.
struct StoredTable {
  std::string name;  ///< Empty for the members.
  std::vector<StoredColumn> columns;
  std::string doubt;  ///< Why a recording's file may be of another run. Empty when there is no reason.

  bool is_section() const { return name == "section"; }
};

/// A value for each row. Those of a column of text are places in `texts`.
struct Series {
  std::vector<double> values;
  std::vector<std::string> texts;
};

/// What a result says of itself.
struct Outline {
  std::vector<StoredTable> tables;    ///< The members first.
  std::vector<std::string> failures;  ///< The statuses that are neither `ok` nor stops.
  std::string job;                    ///< Empty when unknown.
};

/// Failures throw InputError.
class StoredResult {
 public:
  virtual ~StoredResult() = default;
  virtual const Outline& outline() const = 0;
  virtual std::vector<Series> read(std::size_t table, const std::vector<std::size_t>& columns) const = 0;
};

std::unique_ptr<StoredResult> open_hdf5_result(const std::filesystem::path& path);
/// `known` is what the job says of the result. Without it, that is inferred from the files.
std::unique_ptr<StoredResult> open_csv_result(const std::filesystem::path& path, const Outline* known);

}  // namespace twinleap
