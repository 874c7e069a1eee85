#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "twinleap/summary.hpp"

namespace twinleap {

struct Column {
  std::string name;
  std::vector<double> values;
};

struct TextColumn {
  std::string name;
  std::vector<std::string> values;
};

/// A sweep axis, or a table's rows under the name `row`. Each of its columns has `size` values.
struct ResultDimension {
  std::string name;
  std::uint64_t size = 1;
  std::vector<Column> coordinates;  ///< The axis itself, or the table's numbers.
  std::vector<TextColumn> labels;   ///< The table's text.
};

/// A section or a trajectory, sorted by member and then in the order of the run.
struct Points {
  std::string name;
  std::vector<std::uint64_t> member;
  std::vector<Column> columns;  ///< The time, the variables, then what the job added.
};

/// A whole result in memory. The members are the product of the dimensions, the last one fastest.
struct Result {
  std::vector<ResultDimension> dimensions;
  std::vector<Column> inputs;  ///< Every axis and number of the table, with a value for each member.
  std::vector<int> status;     ///< For each member, a place in `status_names`.
  std::vector<std::string> status_names;
  std::vector<Column> columns;  ///< The time, the variables and the measures, for each member.
  std::vector<Points> recordings;
  std::string job;  ///< As Job::resolved gives it.
  Summary summary;

  std::size_t size() const { return status.size(); }
  const std::string& status_of(std::size_t member) const { return status_names[status[member]]; }
  /// One of `inputs` or `columns`; an unknown name throws InputError.
  const std::vector<double>& operator[](std::string_view name) const;
};

}  // namespace twinleap
