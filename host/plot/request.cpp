#include "plot/request.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/subscripted_name.hpp"
#include "json/json.hpp"
#include "plot/names.hpp"
#include "text/message.hpp"
#include "text/suggest.hpp"

namespace twinleap::plot {
namespace {

std::vector<std::string> texts_in(const Json& value) {
  if (value.text()) return {*value.text()};
  std::vector<std::string> texts;
  for (const auto& item : value.items())
    if (item.text()) texts.push_back(*item.text());
  return texts;
}

PlotOptions with_job_defaults(PlotOptions options, const std::string& job, const std::string& place) {
  if (job.find("\"plot\"") == job.npos && job.find("\"title\"") == job.npos) return options;
  const Json whole = parse_json(job, place), defaults = whole["plot"];
  if (options.title.empty() && whole["title"].text() && !defaults.has("title"))
    options.title = *whole["title"].text();
  const auto fill = [&](std::string& option, const char* key) {
    if (option.empty() && defaults[key].text()) option = *defaults[key].text();
  };
  const auto differs = [&](const std::string& option, const char* key) {
    return !option.empty() && texts_in(defaults[key]) != std::vector{option};
  };
  // The job's choices describe one picture; another kind or recording is another picture.
  if ((defaults.has("kind") && differs(options.kind, "kind")) || differs(options.recording, "recording"))
    return options;
  if (options.log.empty())
    for (const auto& scale : texts_in(defaults["log"])) {
      const bool replaced = scale == "x"   ? differs(options.x, "x")
                            : scale == "y" ? !options.y.empty() && options.y != texts_in(defaults["y"])
                                           : differs(options.color, "color");
      if (!replaced) options.log.push_back(scale);
    }
  fill(options.x, "x");
  fill(options.color, "color");
  fill(options.kind, "kind");
  fill(options.title, "title");
  fill(options.recording, "recording");
  if (options.y.empty()) options.y = texts_in(defaults["y"]);
  return options;
}

void require_one_of(const std::string& word, const std::vector<std::string>& choices,
                    const std::string& place, const char* what) {
  if (word.empty() || contains(choices, word)) return;
  const auto likely = closest(word, choices);
  refuse(place, fmt::format("unknown {} {}", what, in_quotes(word)),
         likely ? fmt::format("did you mean {}?", in_quotes(*likely))
                : "choose from " + printable(fmt::to_string(fmt::join(choices, ", ")), 400));
}

std::size_t recording_for(const Outline& outline, const PlotOptions& options, const std::string& place) {
  const auto& tables = outline.tables;
  if (tables.size() == 1)
    refuse(place, "the result holds no section or trajectory",
           "add \"section\" or \"trajectory\" to the job");
  std::vector<std::string> names;
  for (std::size_t t = 1; t < tables.size(); ++t) names.push_back(tables[t].name);
  require_one_of(options.recording, names, place + ".recording", "recording");
  for (std::size_t t = 1; t < tables.size(); ++t)
    if (options.recording.empty() ? tables[t].is_section() == (options.kind != "orbit")
                                  : tables[t].name == options.recording)
      return t;
  return 1;
}

/// With nothing said of it: whether the picture is of a recording, rather than of the members.
bool suits_recording(const Outline& outline, const PlotOptions& options) {
  if (outline.tables.size() == 1 || options.kind == "map") return false;
  const auto& members = outline.tables.front();
  std::vector<std::string> axes = options.y;
  if (!options.x.empty()) axes.push_back(options.x);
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
  require_one_of(options.x, names, request.place + ".x", "column");
  for (const auto& name : options.y) require_one_of(name, names, request.place + ".y", "column");
  require_one_of(options.color, names, request.place + ".color", "column");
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

Request make_request(const Outline& outline, const PlotOptions& options, const std::string& place) {
  Request request{with_job_defaults(options, outline.job, place), 0,
                  place.empty() ? "plot" : place + ": plot"};
  auto& chosen = request.options;
  std::erase(chosen.y, "");
  spell_out_subscripts(outline, chosen);
  require_one_of(chosen.kind, {"curve", "map", "scatter", "section", "orbit"}, request.place + ".kind",
                 "kind");
  for (const auto& scale : chosen.log)
    require_one_of(scale, {"x", "y", "color", "none"}, request.place + ".log", "scale");
  if (!chosen.recording.empty() || chosen.kind == "section" || chosen.kind == "orbit" ||
      suits_recording(outline, chosen))
    request.table = recording_for(outline, chosen, request.place);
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

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace twinleap::plot
