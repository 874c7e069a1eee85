#include "job/compose.hpp"

#include <algorithm>

#include "job/builtins.hpp"
#include "job/data_files.hpp"
#include "job/job_table.hpp"
#include "job/subscripted_name.hpp"
#include "text/encoding.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

bool is_among(std::string_view word, const Words& words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

Words keys_of(const Json& object) {
  Words keys;
  for (const auto& entry : object.entries()) keys.push_back(entry.first);
  return keys;
}

/// The entries of `top` over those of `base`. A null takes one away.
Json overlaid(Json base, const Json& top) {
  for (const auto& [key, value] : top.entries()) base = base.with(key, value);
  return base;
}

/// An object that adds to a built-in's, and may switch its entries off.
Json merged_entries(const Json& base, const Field& top) {
  if (!top.json().object() || !base.object()) return top.json();
  Json::Object entries = base.entries();
  const Words known = keys_of(base);
  for (const auto& [key, value] : top.json().entries()) {
    const auto same = std::find(known.begin(), known.end(), key);
    if (same != known.end()) {
      entries[same - known.begin()].second = value;
    } else if (value.is_null()) {
      top.refuse(fmt::format("the built-in has no {} to switch off", in_quotes(key)),
                 suggest_among(key, known));
    } else {
      entries.emplace_back(key, value);
    }
  }
  std::erase_if(entries, [](const auto& entry) { return entry.second.is_null(); });
  return Json(std::move(entries));
}

Json merged_job(Json base, const Field& top) {
  for (const auto& [key, value] : top.json().entries()) {
    const bool by_entry = is_among(key, {"initial", "stop", "require", "invariants"});
    base = base.with(key, by_entry ? merged_entries(base[key], top[key]) : value);
  }
  return base;
}

bool gives_parameter(const Field& job, const Table& table, const std::string& name) {
  return job.json()["parameters"].has(name) || job.json()["sweep"].has(name) ||
         std::any_of(table.begin(), table.end(), [&](const TableColumn& c) { return c.name == name; });
}

/// Of a built-in's `parameter_sets`, the one whose names the job gives; otherwise the first.
Json with_parameter_set(const Json& builtin, const Field& job, const Table& table) {
  const Json sets = builtin["parameter_sets"];
  if (sets.is_null()) return builtin;
  const Json* chosen = nullptr;
  std::string chosen_by;
  for (const Json& set : sets.items()) {
    const Json names = set["names"];
    for (const Json& name : names.items()) {
      if (chosen == &set || !gives_parameter(job, table, *name.text())) continue;
      if (chosen) {
        job.refuse(
            fmt::format("'{}' and '{}' belong to different ways of giving the same orbit", chosen_by,
                        *name.text()),
            fmt::format("keep to one; the first goes with {}", printable(to_json_text((*chosen)["names"]))));
      }
      chosen = &set;
      chosen_by = *name.text();
    }
  }
  const Json& set = chosen ? *chosen : sets.items().front();
  const Json system = builtin["system"];
  return merged_job(builtin.with("parameter_sets", {}),
                    job.holding(set.with("names", {}).with("parameters", {})))
      .with("system", system.with("parameters", overlaid(system["parameters"], set["parameters"])));
}

Json over_builtin(Json builtin, const Field& job) {
  // A step would be in the new time, which the user has not seen.
  if (job["step"] || job["method"]) builtin = builtin.with("method", {});
  return merged_job(builtin.with("description", {}), job.holding(job.json().with("system", {})));
}

/// Removes the axis or the column that gives this element, in either spelling.
Json without_element(const Field& job, Table& table, const std::string& element) {
  const auto is_it = [&](const std::string& name) { return flat_spelling(name) == flat_spelling(element); };
  std::erase_if(table, [&](const TableColumn& column) { return is_it(column.name); });
  Json sweep = job.json()["sweep"];
  for (const std::string& axis : keys_of(sweep)) {
    if (is_it(axis)) {
      sweep = sweep.with(axis, {});
    } else if (flat_spelling(axis) == axis && as_element_of(element, {axis})) {
      job.refuse(fmt::format("cannot set {}, since the axes {} would outrank it", in_quotes(element),
                             in_quotes(axis)),
                 "set those as a whole, or sweep each element by its number");
    }
  }
  return job.json().with("sweep", sweep.entries().empty() ? Json() : sweep);
}

/// A name for a parameter, or for one of the job's own numbers.
Json with_override(const Field& job, const Json& builtin, Table& table, std::string name,
                   const std::string& formula) {
  Json json = job.json();
  if (valid_utf8_length(name + formula) != name.size() + formula.size()) {
    job.refuse("a value that was set on top of the job is not UTF-8", "type it again");
  }
  Words known = keys_of(json["parameters"]);
  std::vector<Json> lists{json["sweep"], json["system"]["parameters"], builtin["system"]["parameters"]};
  for (const Json sets = builtin["parameter_sets"]; const Json& set : sets.items())
    lists.push_back(set["parameters"]);
  for (const Json& list : lists) {
    for (const auto& entry : list.entries()) known.push_back(entry.first);
  }
  if (json["system"].has("indices") || builtin["system"].has("indices")) {
    for (const TableColumn& column : table) known.push_back(column.name);
    if (const auto element = as_element_of(name, known)) {
      name = *element;
      known.push_back(name);
      json = without_element(job, table, name);
    }
  }
  const bool was_column = std::erase_if(table, [&](const TableColumn& c) { return c.name == name; }) > 0;
  if (was_column || is_among(name, known)) {
    const Json sweep = json["sweep"].with(name, {});
    const Json changed = json.with("parameters", json["parameters"].with(name, Json(formula)));
    return json["sweep"].has(name) ? changed.with("sweep", sweep.entries().empty() ? Json() : sweep)
                                   : changed;
  }
  if (is_among(name, {"step", "tolerance"}))
    return json.with("step", {}).with("tolerance", {}).with(name, Json(formula));
  if (is_among(name, {"from", "until", "transient", "max_step", "max_steps"}))
    return json.with(name, Json(formula));
  job.refuse(fmt::format("cannot set {}: the job has no such parameter", in_quotes(name)),
             suggest_among(name, known));
}

/// `method` as an object, with its preset written out.
Json written_out_method(const Field& method) {
  const Words presets = builtin_names("presets");
  const auto preset = [&](const Field& name) {
    return builtin_json("presets", presets[name.choice("preset", presets)]).with("description", {});
  };
  if (method.json().text()) {
    Words names = presets;
    for (const Scheme& scheme : schemes()) names.emplace_back(scheme.name);
    return method.choice("method", names) < presets.size() ? preset(method)
                                                           : Json().with("scheme", method.json());
  }
  method.allow_only({"preset", "scheme", "order", "word", "mix", "coupling", "projection", "partition",
                     "omega", "copies", "time_transform", "compensated", "divergence_limit"});
  if (!method["preset"]) return method.json();
  return overlaid(preset(method["preset"]), method.json().with("preset", {}));
}

void check_top_level(const Field& job) {
  if (!job.json().object()) job.refuse_type("a job as an object: {\"system\": ..}");
  job.allow_only({"$schema",    "title",    "description", "system", "parameters", "define",    "sweep",
                  "table",      "initial",  "require",     "from",   "until",      "transient", "step",
                  "tolerance",  "max_step", "max_steps",   "method", "precision",  "stop",      "measure",
                  "invariants", "section",  "trajectory",  "data",   "events",     "tangent",   "plot"});
  for (const char* key : {"$schema", "title", "description"}) {
    if (job[key]) job[key].text();
  }
  for (const char* key : {"parameters", "sweep", "plot"}) {
    if (job[key] && !job[key].json().object()) job[key].refuse_type("an object, {\"name\": ..}");
  }
}

}  // namespace

ComposedJob compose_job(const JobSource& source) {
  ComposedJob result;
  Field job(parse_json(decode_text(source.bytes, source.name, result.warnings), source.name), source.name);
  check_top_level(job);

  const Field system = job.required("system", "name a built-in (see `twinleap list`), or give the formulas");
  Json builtin;
  result.has_builtin = system.json().text() != nullptr;
  if (result.has_builtin) {
    const Words names = builtin_names("systems");
    builtin = builtin_json("systems", names[system.choice("system", names)]);
    result.mass_shell = builtin["mass_shell"];
    builtin = builtin.with("mass_shell", {});
  }

  if (const Field table = job["table"]) {
    std::vector<Json> readers{job.json(), builtin};
    for (const auto& entry : source.overrides) readers.emplace_back(entry.second);
    const KnownNames known = names_known_to(readers);
    if (table.json().text()) {
      result.table_file = source.folder / table.text();
      result.table = load_table(table, result.table_file, known, result.warnings);
    } else {
      const Field columns = table.holding(overlaid(table.json(), source.columns));
      result.table = read_inline_table(columns.holding(with_split_columns(columns)), known);
    }
  }

  for (const auto& [name, formula] : source.overrides) {
    job = job.holding(with_override(job, builtin, result.table, name, formula));
  }
  if (result.has_builtin)
    job = job.holding(over_builtin(with_parameter_set(builtin, job, result.table), job));
  if (job["method"]) job = job.holding(job.json().with("method", written_out_method(job["method"])));
  if (const Field data = job["data"])
    job = job.holding(
        job.json().with("data", with_files_read(data, source.folder, result.data_files, result.warnings)));
  result.job = job;
  return result;
}

}  // namespace twinleap
