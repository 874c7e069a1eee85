#include "job/expand_indices.hpp"

#include <algorithm>

#include "job/key_patterns.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

/// The object with one of its entries replaced, if it has that entry.
Field with_entry(const Field& object, const Field& replacement) {
  if (!replacement) return object;
  std::vector<Field> entries = object.entries(limits::json_keys);
  for (Field& entry : entries)
    if (entry.key() == replacement.key()) entry = replacement;
  return object.made_of(std::move(entries));
}

class JobExpander {
 public:
  JobExpander(ComposedJob& composed, Expansion& result)
      : job_(composed.job),
        system_(job_["system"]),
        table_(composed.table),
        result_(result),
        arrays_(result.indices.arrays),
        keys_(result.indices, constants_, composed.warnings) {}

  void expand() {
    declare_constants();
    read_sizes();
    expand_variables();
    expand_values();
    expand_events();
    expand_measures();
    for (const char* key : {"stop", "require", "invariants"}) replace(job_, by_own_shapes(job_[key]));
    for (const char* key : {"section", "trajectory"}) expand_columns(job_[key]);
    replace(job_, with_entry(job_["method"], keys_.list_of_names(job_["method"]["partition"], variables_)));
    replace(job_, system_);
    std::copy_if(constant_names_.begin(), constant_names_.end(), std::back_inserter(result_.parameters_read),
                 [&](const std::string& name) { return constants_.is_read(name); });
  }

 private:
  static void replace(Field& object, const Field& entry) { object = with_entry(object, entry); }

  /// The parameters without subscripts, which are known before the variables are.
  void declare_constants() {
    const auto is_new = [&](const std::string& name) { return is_valid_name(name) && !constants_.has(name); };
    for (const Field& axis : job_["sweep"].entries())
      if (is_new(axis.key())) constants_.declare(axis.key(), axis, "a sweep axis", Level::member);
    for (const TableColumn& column : table_)
      if (is_new(column.name))
        constants_.declare(column.name, job_["table"], "a column of the table", Level::member);
    for (const Field& list : {job_["parameters"], system_["parameters"], job_["define"], system_["define"]}) {
      for (const Field& parameter : list.entries(limits::json_keys)) {
        if (!is_new(parameter.key())) continue;
        constants_.define(parameter, "a parameter", Level::member);
        constant_names_.push_back(parameter.key());
      }
    }
  }

  void read_sizes() {
    for (const Field& index : system_["indices"].entries()) {
      check_name(index.key(), index);
      result_.indices.sizes[index.key()] = constants_.whole_number(index, 1, limits::json_keys);
      if (index.json().text()) result_.indices.size_formulas[index.key()] = index.text();
    }
    constants_.use(result_.indices);
  }

  void add_arrays(const Shapes& shapes) {
    for (const auto& [name, shape] : shapes) result_.arrays.push_back({name, shape});
  }

  void expand_variables() {
    std::vector<KeyPattern> patterns = keys_.patterns_of_keys(system_["equations"]);
    const std::vector<KeyPattern> coordinates = keys_.patterns_of_items(system_["coordinates"]);
    for (const auto& more : {coordinates, keys_.patterns_of_items(system_["momenta"])})
      patterns.insert(patterns.end(), more.begin(), more.end());
    variables_ = keys_.shapes_of(patterns);
    for (const KeyPattern& q : coordinates) {
      if (!system_["momenta"]) variables_.emplace("p_" + q.array, variables_[q.array]);
      if (system_["metric"]) arrays_.emplace("d" + q.array, variables_[q.array]);
    }
    arrays_.insert(variables_.begin(), variables_.end());
    add_arrays(variables_);
    replace(system_, keys_.object(system_["equations"], variables_, limits::variables));
    for (const char* key : {"coordinates", "momenta"})
      replace(system_, keys_.list_of_names(system_[key], variables_));
    for (const char* key : {"initial", "tangent"})
      replace(job_, keys_.object(job_[key], variables_, limits::variables));
  }

  /// A heading such as "mass[kg]" is no element, and stays as it is.
  std::optional<KeyPattern> pattern_of_heading(const std::string& heading) const {
    const auto name = split_subscripts(heading);
    if (!name || (flat_spelling(heading) == heading && !keyed_arrays_.contains(name->array)))
      return std::nullopt;
    return keys_.pattern(job_["table"][heading], heading);
  }

  /// Of the inline columns that were split, whose rows must fit the indices in their names.
  std::vector<KeyPattern> patterns_of_split_columns() const {
    std::vector<KeyPattern> patterns;
    if (!job_["table"].json().object()) return patterns;
    for (const Field& column : job_["table"].entries(limits::table_columns)) {
      const auto name = split_subscripts(column.key());
      const auto is_index = [&](const std::string& word) { return result_.indices.sizes.contains(word); };
      if (!name || std::none_of(name->subscripts.begin(), name->subscripts.end(), is_index)) continue;
      patterns.push_back(keys_.pattern(column, column.key()).value());
      Json cell = column.json();
      for (const Index& index : patterns.back().free) {
        cell = cell.items().empty() ? Json() : Json(cell.items().front());
        if (cell.items().size() == index.size) continue;
        column.refuse(
            fmt::format("a row has {} values for the index {}, which has the size {}",
                        std::max<std::size_t>(cell.items().size(), 1), in_quotes(index.name), index.size),
            "give a list of rows, each with a value for every element");
      }
    }
    return patterns;
  }

  /// Parameters, definitions, axes and the table's columns share their arrays.
  void expand_values() {
    std::vector<KeyPattern> patterns = patterns_of_split_columns();
    for (const Field& list :
         {system_["parameters"], job_["parameters"], system_["define"], job_["define"], job_["sweep"]}) {
      const std::vector<KeyPattern> more = keys_.patterns_of_keys(list);
      patterns.insert(patterns.end(), more.begin(), more.end());
    }
    for (const KeyPattern& pattern : patterns) keyed_arrays_.insert(pattern.array);
    for (const TableColumn& column : table_)
      if (const auto heading = pattern_of_heading(column.name)) patterns.push_back(*heading);
    for (const KeyPattern& pattern : patterns) {
      const bool is_index = result_.indices.sizes.contains(pattern.array);
      if (!is_index && !arrays_.contains(pattern.array)) continue;
      pattern.place.refuse(fmt::format("{} has two meanings: this, and {}", in_quotes(pattern.array),
                                       is_index ? "an index" : "a variable"),
                           "rename this; to vary a variable's start, read the new name in \"initial\"");
    }
    arrays_.merge(keys_.shapes_of(patterns));

    for (Field* owner : {&system_, &job_})
      for (const char* key : {"parameters", "define"})
        replace(*owner, keys_.object((*owner)[key], arrays_, limits::json_keys));
    check_flat_overrides();
    replace(job_, keys_.object(job_["sweep"], arrays_, limits::entries, KeyExpander::Leaf::axis));
    for (TableColumn& column : table_) {
      if (const auto heading = pattern_of_heading(column.name))
        column.name = keys_.element_at(heading->place, *heading, keys_.shape_in(arrays_, *heading));
    }
  }

  /// An axis named k_0 sets k[0]. That cannot be meant where "k[i]" is a formula of k_0.
  void check_flat_overrides() const {
    for (const Field& list : {system_["parameters"], job_["parameters"]}) {
      for (const Field& element : list.entries(limits::json_keys)) {
        if (element.bindings().empty() || !constants_.has(element.key())) continue;
        const Words read = constants_.names_read_by(element);
        if (std::find(read.begin(), read.end(), element.key()) == read.end()) continue;
        element.refuse(fmt::format("{} has two meanings: this element, and {}", in_quotes(element.key()),
                                   constants_.describe(element.key())),
                       "rename one of them");
      }
    }
  }

  Field by_own_shapes(const Field& object) {
    return keys_.object(object, keys_.shapes_of(keys_.patterns_of_keys(object)), limits::entries);
  }

  void expand_columns(const Field& recording) {
    add_arrays(keys_.shapes_of(keys_.patterns_of_keys(recording["columns"])));
    replace(job_, with_entry(recording, by_own_shapes(recording["columns"])));
  }

  void expand_events() {
    if (!job_["events"]) return;
    events_ = keys_.shapes_of(keys_.patterns_of_keys(job_["events"]));
    std::vector<Field> events = keys_.object(job_["events"], events_, limits::entries).entries();
    for (Field& event : events) replace(event, keys_.object(event["set"], variables_, limits::variables));
    replace(job_, job_["events"].made_of(std::move(events)));
  }

  /// {"max": "x[i]"} is named as if it had "name": "max_x[i]".
  void expand_measure(const Field& measure, std::vector<Field>& all) {
    Field subject;
    for (const Field& entry : measure.entries())
      if (entry.key() != "name" && entry.json().text() && split_subscripts(entry.text())) subject = entry;
    const bool is_sensitivity = subject.key() == "sensitivity";
    const bool of_event = subject.key() == "count" || subject.key() == "period";
    const Shapes& subjects = of_event ? events_ : arrays_;
    std::optional<KeyPattern> name;
    Shape shape;
    if (measure["name"]) {
      name = keys_.pattern(measure, measure["name"].text());
      if (name) shape = keys_.shapes_of({*name}).begin()->second;
    } else if (subject) {
      name = keys_.pattern(measure, subject.text()).value();
      shape = keys_.shape_in(subjects, *name);
      if (!is_sensitivity) name->array = subject.key() + "_" + name->array;
    }
    if (name && !is_sensitivity) {
      Shape& known = result_.indices.measures.try_emplace(name->array, shape).first->second;
      if (element_count(shape) > element_count(known)) known = shape;
    }
    for (const Field& element : name ? keys_.elements(*name, shape, limits::entries) : std::vector{measure}) {
      Json json = name ? element.json().with("name", Json(element.key())) : element.json();
      if (of_event || is_sensitivity) {
        const KeyPattern named = keys_.pattern(element, subject.text()).value();
        json =
            json.with(subject.key(), Json(keys_.element_at(element, named, keys_.shape_in(subjects, named))));
      }
      all.push_back(element.holding(json));
    }
  }

  void expand_measures() {
    const Field list = job_["measure"];
    if (!list) return;
    std::vector<Field> all;
    for (const Field& measure : list.json().array() ? list.items() : std::vector{list}) {
      if (measure.json().object())
        expand_measure(measure, all);
      else
        all.push_back(measure);
    }
    add_arrays(result_.indices.measures);
    replace(job_, list.holding(Json(Json::Array{})).made_of(std::move(all)));
  }

  Field& job_;
  Field system_;
  Table& table_;
  Expansion& result_;
  Shapes &arrays_, variables_, events_;
  Graph graph_;
  Scope constants_{graph_};
  Words constant_names_;
  std::set<std::string> keyed_arrays_;
  KeyExpander keys_;
};

}  // namespace

std::optional<Expansion> expand_indices(ComposedJob& composed) {
  if (composed.job["system"]["indices"].entries().empty()) return std::nullopt;
  Expansion result;
  JobExpander(composed, result).expand();
  return result;
}

}  // namespace twinleap
