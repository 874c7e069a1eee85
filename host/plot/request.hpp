#pragma once

#include "json/json.hpp"
#include "output/stored_result.hpp"
#include "plot/plot.hpp"
#include "plot/style.hpp"

namespace twinleap::plot {

/// The members' numbers, which any table offers as a column.
inline const std::string member_column = "member";

/// Options that suit a result, with the job's defaults among them.
struct Request {
  PlotOptions options;
  std::size_t table = 0;
  std::string place;  ///< What messages call the result.
  Style style;
  Json job;                           ///< Null when unknown.
  std::vector<std::string> warnings;  ///< Of the result's files.

  /// Whether `x`, `y` or `color` is logarithmic.
  bool is_log(const char* scale, bool by_default) const;
  /// Whether a column counts the turns after which an orbit repeats, with 0 for never.
  bool is_period(const std::string& column) const;
};

/// Needs no data, so it can precede a run. Throws InputError.
Request make_request(const Outline& outline, const PlotOptions& options, const std::string& place);

Outline outline_of(const Model& model);
const StoredColumn* find_column(const StoredTable& table, const std::string& name);
std::vector<std::string> names_with_role(const StoredTable& table, Role role);
/// Throws InputError, with the nearest choice.
void require_one_of(const std::string& word, const std::vector<std::string>& choices,
                    const std::string& place, const char* what);
bool contains(const std::vector<std::string>& names, const std::string& name);

}  // namespace twinleap::plot
