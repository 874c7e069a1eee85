// `measure`, `invariants`, and `stop`, whose conditions may read them.

#include <algorithm>
#include <charconv>

#include "job/reading.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

using MeasureInput = MeasureType::Input;
using MeasureColumns = MeasureType::Columns;

/// The k of a name such as gali_3.
std::optional<int> number_after(std::string_view stem, std::string_view name) {
  const std::string prefix = fmt::format("{}_", stem);
  int k = 0;
  if (!name.starts_with(prefix)) return std::nullopt;
  std::from_chars(name.data() + prefix.size(), name.data() + name.size(), k);
  return k >= 0 && name == fmt::format("{}{}", prefix, k) ? std::optional(k) : std::nullopt;
}

template <class Test>
std::optional<MeasureKind> find_kind(Test test) {
  for (const MeasureType& type : measure_types()) {
    if (test(type)) return MeasureKind{type.name};
  }
  return std::nullopt;
}

/// The kind that a name alone asks for.
std::optional<MeasureKind> kind_named(std::string_view name) {
  return find_kind([&](const MeasureType& type) {
    if (type.columns == MeasureColumns::chosen_number) return number_after(type.stem, name).has_value();
    return type.name == name && type.input != MeasureInput::formula && type.input != MeasureInput::event &&
           type.input != MeasureInput::parameter;
  });
}

/// The kind that has this among its many columns.
std::optional<MeasureKind> kind_with_column(std::string_view name) {
  return find_kind([&](const MeasureType& type) {
    if (type.columns == MeasureColumns::each_pair) return name.starts_with(fmt::format("{}_", type.stem));
    return type.columns == MeasureColumns::each_variable && number_after(type.stem, name);
  });
}

Words names_of_kinds(std::initializer_list<MeasureInput> inputs) {
  Words names;
  for (const MeasureType& type : measure_types()) {
    if (std::count(inputs.begin(), inputs.end(), type.input) > 0) names.emplace_back(type.name);
  }
  return names;
}

void add_measure(Reading& reading, const Field& place, Measure measure) {
  check_name(measure.name, place);
  reading.claim_column(measure.name, place, "a measure");
  measure.symbol = reading.graph.new_symbol();
  reading.model.measures.push_back(std::move(measure));
}

/// Adds the measure's one column, or its many.
void add_columns(Reading& reading, const Field& place, Measure measure) {
  Words names;
  const Words variables = reading.variable_names();
  for (const std::string& variable : variables) {
    if (measure.kind->columns == MeasureColumns::each_variable)
      names.push_back(fmt::format("{}_{}", measure.kind->stem, names.size() + 1));
    if (measure.kind->columns == MeasureColumns::each_slope)
      names.push_back(fmt::format("d{}_d{}", variable, measure.name));
    if (measure.kind->columns != MeasureColumns::each_pair) continue;
    for (const std::string& by : variables)
      names.push_back(fmt::format("{}_{}_{}", measure.kind->stem, variable, by));
  }
  if (names.empty()) add_measure(reading, place, measure);
  for (std::size_t i = 0; i < names.size(); ++i) {
    measure.name = names[i];
    measure.index = static_cast<int>(i) + 1;
    add_measure(reading, place, measure);
  }
}

Expr energy_to_watch(Reading& reading, const Field& place) {
  const Model& model = reading.model;
  if (!model.hamiltonian) {
    place.refuse("'energy_error' needs a Hamiltonian, and this system is a general ODE",
                 "name what it conserves instead: \"invariants\": {\"energy\": \"..\"}");
  }
  if (model.graph.depends_on(*model.hamiltonian, {&model.time, 1})) {
    reading.warn(place, "H depends on the time, so 'energy_error' is its true change, and not an error");
  }
  return *model.hamiltonian;
}

/// Whether the formula applies one of these operations to something that changes along an orbit.
bool applies_any(const Model& model, Expr formula, std::initializer_list<Op> operations) {
  const std::vector<Expr> moving = variables_and_time(model);
  const std::vector<Expr> nodes = model.graph.reachable({&formula, 1});
  return std::any_of(nodes.begin(), nodes.end(), [&](Expr e) {
    return std::count(operations.begin(), operations.end(), model.graph[e].op) > 0 &&
           model.graph.depends_on(e, moving);
  });
}

/// `options` may name the radius and the angle.
void read_orbit_measure(Reading& reading, const Field& place, const Field& options, Measure& measure) {
  const bool has_angle = measure.kind->input == MeasureInput::radius_and_angle;
  options.allow_only(has_angle ? Words{"radius", "angle"} : Words{"radius"});
  const auto formula = [&](const char* key, const std::string& usual) {
    if (options[key]) return reading.scope.formula(options[key], Level::state);
    if (!reading.scope.has(usual)) {
      place.refuse(fmt::format("the system has no '{}' to take for the {}", usual, key),
                   has_angle ? "write {\"precession\": {\"radius\": \"..\", \"angle\": \"..\"}}"
                             : "write {\"radial_period\": {\"radius\": \"..\"}}");
    }
    return reading.scope.formula(place.holding(Json(usual)), Level::state);
  };
  measure.formula = formula("radius", "r");
  if (!has_angle) return;
  measure.angle = formula("angle", "phi");
  measure.angle_wraps = applies_any(reading.model, measure.angle, {Op::atan2, Op::floor});
  if (!measure.angle_wraps && applies_any(reading.model, measure.angle, {Op::atan, Op::asin, Op::acos})) {
    reading.warn(
        place,
        "atan, asin and acos cover half a turn, so they cannot follow an orbit's angle; use atan2(y, x)");
  }
}

void add_named_measure(Reading& reading, const Field& place, const std::string& name, MeasureKind kind) {
  Measure measure{name, kind};
  if (kind->input == MeasureInput::hamiltonian) {
    measure.formula = energy_to_watch(reading, place);
  } else if (kind->input != MeasureInput::nothing) {
    read_orbit_measure(reading, place, {}, measure);
  }
  if (kind->columns == MeasureColumns::chosen_number) {
    measure.index = number_after(kind->stem, name).value();
    if (measure.index < 2)
      place.refuse("this compares two vectors or more", fmt::format("begin at '{}'", kind->name));
  }
  if (kind == MeasureKind::copy_distance && !reading.model.method.estimates_error()) {
    place.refuse(
        "'copy_distance' needs two copies, and this method runs one (the implicit midpoint rule does, "
        "as does the default on a separable H at a fixed step)",
        "measure 'energy_error' or 'error', or give \"method\": {\"copies\": 2}");
  }
  check_vectors(reading, place, measure);
  add_columns(reading, place, measure);
}

void read_measure_name(Reading& reading, const Field& field) {
  using enum MeasureType::Input;
  const std::string& name = field.text();
  if (const auto kind = kind_named(name)) return add_named_measure(reading, field, name, *kind);
  if (find_kind([&](const MeasureType& type) { return type.name == name; })) {
    const MeasureInput input = MeasureKind{name}.operator->()->input;
    const auto [noun, example] = input == event       ? std::pair("an event", "bounce")
                                 : input == parameter ? std::pair("a parameter", "mu")
                                                      : std::pair("a formula", "r");
    field.refuse(fmt::format("'{}' needs {}", name, noun),
                 fmt::format("write {{\"{}\": \"{}\"}}", name, example));
  }
  const auto owner = kind_with_column(name);
  field.refuse(fmt::format("unknown measure {}", in_quotes(name)),
               owner ? fmt::format("this column comes with '{}'", owner->name)
                     : suggest_among(name, names_of_kinds({nothing, hamiltonian, radius, radius_and_angle})));
}

/// What stands for each measure in a later formula. A `final` that reads others stands for its own formula.
std::map<std::string, Expr> measures_by_name(const Model& model) {
  std::map<std::string, Expr> names;
  for (const Measure& measure : model.measures)
    names[measure.name] = measure.kind == MeasureKind::derived ? measure.formula : measure.symbol;
  return names;
}

/// It may read the measures before it.
void read_final(Reading& reading, const Field& subject, Measure& measure) {
  measure.formula = reading.scope.formula(subject, Level::state, measures_by_name(reading.model));
  for (const std::size_t m : measures_read_by(reading.model, measure.formula)) {
    measure.kind = MeasureKind::derived;
    if (reading.model.measures[m].kind == MeasureKind::error)
      subject.refuse("this cannot read 'error', which comes from a second run",
                     "work it out from the result");
  }
}

void read_angle(Reading& reading, const Field& subject, Measure& measure) {
  measure.formula = reading.scope.formula(subject, Level::state);
  if (applies_any(reading.model, measure.formula, {Op::asin, Op::acos}) &&
      !applies_any(reading.model, measure.formula, {Op::atan2}))
    reading.warn(subject,
                 "asin and acos cover half a turn, so they cannot follow an orbit's angle; use atan2(y, x)");
}

bool is_a_map(const Model& model) {
  return std::all_of(model.variables.begin(), model.variables.end(),
                     [&](const Variable& v) { return model.graph.is_zero(v.rate); });
}

void read_measure_object(Reading& reading, const Field& field) {
  using enum MeasureType::Input;
  Words keys = names_of_kinds({formula, radius, radius_and_angle, event, parameter});
  const Words kinds = keys;
  keys.emplace_back("name");
  field.allow_only(keys);
  const Field subject = field.one_of(kinds);
  Measure measure{subject.key(),
                  find_kind([&](const MeasureType& type) { return type.name == subject.key(); }).value()};
  if (measure.kind->input == formula) {
    if (measure.kind == MeasureKind::final) {
      read_final(reading, subject, measure);
    } else if (measure.kind->windows > 0) {
      read_angle(reading, subject, measure);
    } else {
      measure.formula = reading.scope.formula(subject, Level::state);
    }
    const std::string* text = subject.json().text();
    if (text && is_valid_name(*text)) {
      measure.name += "_" + *text;
    } else {
      field.required("name", "a formula that is more than one name needs a \"name\" for its column");
    }
  } else if (measure.kind->input == event) {
    Words names;
    for (const Event& listed : reading.model.events) names.push_back(listed.name);
    if (names.empty()) subject.refuse("the job has no events", "describe this one under 'events'");
    measure.index = static_cast<int>(subject.choice("event", names));
    measure.name += "_" + subject.text();
    if (measure.kind->compares_states && reading.model.precision == Precision::float32 &&
        is_a_map(reading.model))
      reading.warn(subject,
                   "in float, a chaotic map soon falls into a false cycle of tens of steps or more; use "
                   "double or 'float_float'");
  } else if (measure.kind->input == parameter) {
    read_sensitivity(reading, subject, measure);
  } else {
    read_orbit_measure(reading, field, subject, measure);
  }
  if (field["name"]) measure.name = field["name"].text();
  add_columns(reading, field, measure);
}

const Measure* measure_named(const Model& model, std::string_view name) {
  const auto found = std::find_if(model.measures.begin(), model.measures.end(),
                                  [&](const Measure& m) { return m.name == name; });
  return found == model.measures.end() ? nullptr : &*found;
}

/// Adds the measure that a stop reads, if the job has not listed it.
void provide_measure(Reading& reading, const Field& stop, const std::string& name) {
  const Measure* listed = measure_named(reading.model, name);
  if (reading.scope.has(name)) {
    if (!listed) return;
    stop.refuse(
        fmt::format("{} has two meanings: a measure, and {}", in_quotes(name), reading.scope.describe(name)),
        "rename one of them");
  }
  for (const std::string& key : names_of_kinds({MeasureInput::formula, MeasureInput::event})) {
    if (listed || !name.starts_with(key + "_") || reading.scope.is_array(name)) continue;
    const std::string subject = name.substr(key.size() + 1);
    if (!reading.scope.has(subject) && !reading.job["events"][subject]) continue;
    stop.refuse(fmt::format("the job does not measure {}", in_quotes(name)),
                fmt::format("add {{\"{}\": \"{}\"}} to 'measure'", key, subject));
  }
  const auto owner = kind_with_column(name);
  const std::optional<MeasureKind> kind = listed ? listed->kind : owner ? owner : kind_named(name);
  const auto is_of_owner = [&](const Measure& measure) { return measure.kind == owner; };
  const std::vector<Measure>& measures = reading.model.measures;
  if (kind && !listed && std::none_of(measures.begin(), measures.end(), is_of_owner))
    add_named_measure(reading, stop, name, *kind);
}

}  // namespace

std::vector<Field> listed_measures(const Field& job) {
  const Field list = job["measure"];
  return !list || list.json().array() ? list.items() : std::vector{list};
}

void read_measures(Reading& reading) {
  for (const Field& entry : listed_measures(reading.job)) {
    if (entry.json().text()) {
      read_measure_name(reading, entry);
    } else if (entry.json().object()) {
      read_measure_object(reading, entry);
    } else {
      entry.refuse_type("a measure's name, or an object such as {\"min\": \"r\"}");
    }
  }
  for (const Field& invariant : reading.job["invariants"].entries()) {
    const Expr formula = reading.scope.formula(invariant, Level::state);
    add_measure(reading, invariant, {invariant.key() + "_drift", MeasureKind::drift, formula});
  }
}

void read_stops(Reading& reading) {
  for (const Field& stop : reading.job["stop"].entries()) {
    for (const std::string& name : reading.scope.names_read_by(stop)) provide_measure(reading, stop, name);
    const Expr holds =
        reading.scope.condition(stop, Level::state, Equality::refused, measures_by_name(reading.model));
    for (const std::size_t m : measures_read_by(reading.model, holds)) {
      const Measure& measure = reading.model.measures[m];
      if (!measure.kind->at_end) continue;
      stop.refuse(
          fmt::format("a stop cannot read {}, which is known only after the run", in_quotes(measure.name)),
          measure.kind == MeasureKind::error ? "read 'energy_error' or 'copy_distance'"
                                             : "read a measure that runs along, such as 'fli' or a 'mean'");
    }
    reading.model.stops.push_back({holds, reading.add_status(stop, "")});
  }
}

}  // namespace twinleap
