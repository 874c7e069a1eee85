#pragma once

#include "output/stored_result.hpp"
#include "plot/plot.hpp"

namespace twinleap::plot {

/// The members' numbers, which any table offers as a column.
inline const std::string member_column = "member";

/// Options that suit a result, with the job's defaults among them.
struct Request {
  PlotOptions options;
  std::size_t table = 0;
  std::string place;  ///< What messages call the result.

  /// Whether `x`, `y` or `color` is logarithmic.
  bool is_log(const char* scale, bool by_default) const;
};

/// Needs no data, so it can precede a run. Throws InputError.
Request make_request(const Outline& outline, const PlotOptions& options, const std::string& place);

Outline outline_of(const Model& model);
const StoredColumn* find_column(const StoredTable& table, const std::string& name);
std::vector<std::string> names_with_role(const StoredTable& table, Role role);
bool contains(const std::vector<std::string>& names, const std::string& name);

}  // namespace twinleap::plot
