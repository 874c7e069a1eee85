#include "plot/request.hpp"

#include <algorithm>

#include "job/subscripted_name.hpp"
#include "plot/job_options.hpp"
#include "plot/names.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/suggest.hpp"

namespace twinleap::plot {
namespace {

/// An option that is empty was not given.
void check_choice(const std::string& word, const std::vector<std::string>& choices, const std::string& place,
                  const char* what) {
  if (!word.empty()) require_one_of(word, choices, place, what);
}

std::size_t recording_for(const Outline& outline, const PlotOptions& options, const std::string& place) {
  const auto& tables = outline.tables;
  if (tables.size() == 1)
    refuse(place, "the result holds no section or trajectory",
           "add \"section\" or \"trajectory\" to the job");
  std::vector<std::string> names;
  for (std::size_t t = 1; t < tables.size(); ++t) names.push_back(tables[t].name);
  check_choice(options.recording, names, place + ".recording", "recording");
  const auto rank = [&](const StoredTable& table) {
    return std::tuple(table.name == options.recording, table.doubt.empty(),
                      table.is_section() == (options.kind != "orbit"));
  };
  return std::max_element(tables.begin() + 1, tables.end(),
                          [&](const auto& a, const auto& b) { return rank(a) < rank(b); }) -
         tables.begin();
}

/// With nothing said of it: whether the picture is of a recording, rather than of the members.
bool suits_recording(const Outline& outline, const PlotOptions& options) {
  const auto is_fresh = [](const StoredTable& table) { return table.doubt.empty(); };
  if (std::none_of(outline.tables.begin() + 1, outline.tables.end(), is_fresh) || options.kind == "map")
    return false;
  const auto& members = outline.tables.front();
  std::vector<std::string> axes = options.y;
  const auto* across = find_column(members, options.x);
  const bool is_bifurcation = across && across->role == Role::input && options.kind.empty() &&
                              outline.tables[1].is_section() && is_fresh(outline.tables[1]);
  if (!options.x.empty() && !is_bifurcation) axes.push_back(options.x);
  const auto is_recorded = [&](const std::string& name) {
    const auto* column = find_column(members, name);
    return !column || column->role == Role::time || column->role == Role::variable;
  };
  if (!axes.empty()) return std::all_of(axes.begin(), axes.end(), is_recorded);
  const auto measures = names_with_role(members, Role::measure);
  const bool makes_map = names_with_role(members, Role::input).size() >= 2 &&
                         !std::all_of(measures.begin(), measures.end(), is_diagnostic);
  return options.kind.empty() && !makes_map;
}

/// q[0,2] is the column q_0_2. On the vertical axis, x[i] is every element of x.
void spell_out_subscripts(const Outline& outline, PlotOptions& options) {
  std::vector<std::string> names, y;
  for (const auto& table : outline.tables)
    for (const auto& column : table.columns)
      if (!contains(names, column.name)) names.push_back(column.name);
  const auto meant_by = [&](const std::string& text) {
    const Words elements = contains(names, text) ? Words{} : elements_among(text, names);
    return elements.empty() ? Words{text} : elements;
  };
  for (std::string* one : {&options.x, &options.color})
    if (const Words columns = meant_by(*one); columns.size() == 1) *one = columns.front();
  for (const std::string& text : options.y)
    for (const std::string& column : meant_by(text)) y.push_back(column);
  options.y = y;
}

void check_columns(const Outline& outline, const Request& request) {
  const auto& options = request.options;
  std::vector<std::string> names;
  for (const std::size_t t : {request.table, std::size_t{0}})
    for (const auto& column : outline.tables[t].columns)
      if (!contains(names, column.name)) names.push_back(column.name);
  if (!contains(names, member_column)) names.push_back(member_column);
  check_choice(options.x, names, request.place + ".x", "column");
  for (const auto& name : options.y) require_one_of(name, names, request.place + ".y", "column");
  check_choice(options.color, names, request.place + ".color", "column");
  if (options.y.size() > 1 && (!options.color.empty() || options.kind == "map"))
    refuse(request.place + ".y", "colour tells several y columns apart, and cannot also show a column",
           "give one y column, or draw curves without color");
  const std::size_t inputs = names_with_role(outline.tables.front(), Role::input).size();
  if (options.kind == "map" &&
      (request.table != 0 || (inputs < 2 && (options.x.empty() || options.y.empty()))))
    refuse(request.place + ".kind", "a map shows the members of a sweep over two axes",
           "sweep two parameters, or choose the kind curve or scatter");
}

}  // namespace

bool Request::is_log(const char* scale, bool by_default) const {
  return contains(options.log, scale) || (by_default && !contains(options.log, "none"));
}

bool Request::is_period(const std::string& column) const {
  const Json measures = job["measure"];
  for (const Json& measure : measures.items())
    if (measure["name"].text() && *measure["name"].text() == column) return measure.has("period");
  return column == "period" || column.starts_with("period_");
}

Request make_request(const Outline& outline, const PlotOptions& options, const std::string& place) {
  const Json job = outline.job.empty() ? Json() : parse_json(outline.job, place);
  Request request{.options = with_job_defaults(options, job),
                  .place = place.empty() ? "plot" : place + ": plot",
                  .job = job};
  auto& chosen = request.options;
  std::erase(chosen.y, "");
  spell_out_subscripts(outline, chosen);
  check_choice(chosen.kind, {"curve", "map", "scatter", "section", "bifurcation", "orbit"},
               request.place + ".kind", "kind");
  for (const auto& scale : chosen.log)
    check_choice(scale, {"x", "y", "color", "none"}, request.place + ".log", "scale");
  for (const auto& [key, text] : chosen.style) request.style.set(key, text, request.place + "." + key);
  for (const char* scale : {"x", "y", "color"})
    if (const Limits& limits = request.style.of(scale).limits;
        contains(chosen.log, scale) && !limits.is_positive())
      refuse(fmt::format("{}.{}_range", request.place, scale), "a logarithmic scale cannot reach 0",
             "give positive ends, or leave this scale out of log");
  if (!chosen.recording.empty() || contains({"section", "bifurcation", "orbit"}, chosen.kind) ||
      suits_recording(outline, chosen))
    request.table = recording_for(outline, chosen, request.place);
  for (std::size_t t = 1; t < outline.tables.size(); ++t) {
    const StoredTable& table = outline.tables[t];
    if (table.doubt.empty()) continue;
    request.warnings.push_back(
        t == request.table
            ? table.doubt + ", and may be left from an earlier run"
            : fmt::format("{}, so it is not drawn\n    if it is of the same run, add --recording {}",
                          table.doubt, table.name));
  }
  check_columns(outline, request);
  return request;
}

Outline outline_of(const Model& model) {
  Outline outline{{StoredTable()}, {}, model.resolved_job};
  const auto add = [&](const auto& items, Role role) {
    for (const auto& item : items) outline.tables.back().columns.push_back({item.name, role});
  };
  add(model.ensemble.labels, Role::input);
  add(model.ensemble.inputs, Role::input);
  add(std::vector<StoredColumn>{{"status"}}, Role::status);
  add(std::vector<StoredColumn>{{model.time_name}}, Role::time);
  add(model.variables, Role::variable);
  add(model.measures, Role::measure);
  for (const auto& recording : model.recordings) {
    outline.tables.push_back({recording.name, {{model.time_name, Role::time}}});
    add(recording.columns, Role::variable);
  }
  for (const auto& status : model.statuses)
    if (!status.advice.empty()) outline.failures.push_back(status.name);
  return outline;
}

const StoredColumn* find_column(const StoredTable& table, const std::string& name) {
  for (const auto& column : table.columns)
    if (column.name == name) return &column;
  return nullptr;
}

std::vector<std::string> names_with_role(const StoredTable& table, Role role) {
  std::vector<std::string> names;
  for (const auto& column : table.columns)
    if (column.role == role) names.push_back(column.name);
  return names;
}

void require_one_of(const std::string& word, const std::vector<std::string>& choices,
                    const std::string& place, const char* what) {
  if (contains(choices, word)) return;
  const auto likely = closest(word, choices);
  refuse(place, fmt::format("unknown {} {}", what, in_quotes(word)),
         likely ? fmt::format("did you mean {}?", in_quotes(*likely))
                : "choose from " + printable(fmt::to_string(fmt::join(choices, ", ")), 400));
}

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace twinleap::plot
