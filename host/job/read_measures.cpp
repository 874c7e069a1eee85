// `measure`, `invariants`, and `stop`, whose conditions may read them.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "job/reading.hpp"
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
    return type.name == name && type.input != MeasureInput::formula && type.input != MeasureInput::event;
  });
}

/// The kind that has this among its many columns.
std::optional<MeasureKind> kind_with_column(std::string_view name) {
  return find_kind([&](const MeasureType& type) {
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

void need_vectors(const Reading& reading, const Field& place, const std::string& name, std::size_t count) {
  const std::size_t size = reading.model.variables.size();
  if (count > size) {
    place.refuse(fmt::format("{} needs {} variables, and the system has {}", in_quotes(name), count, size),
                 "use 'lyapunov', which needs one vector");
  }
  if (count * size > limits::tangent_components) {
    place.refuse(fmt::format("{} tangent vectors of {} variables pass the limit of {} components", count,
                             size, limits::tangent_components),
                 "use 'lyapunov', which needs one vector");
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
  std::vector<Expr> moving = of_variables(model, &Variable::symbol);
  moving.push_back(model.time);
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
  need_vectors(reading, place, name, tangents_needed(reading.model, measure));
  if (kind->columns != MeasureColumns::each_variable) return add_measure(reading, place, measure);
  for (int i = 1; i <= static_cast<int>(reading.model.variables.size()); ++i) {
    add_measure(reading, place, {.name = fmt::format("{}_{}", kind->stem, i), .kind = kind, .index = i});
  }
}

void read_measure_name(Reading& reading, const Field& field) {
  using enum MeasureType::Input;
  const std::string& name = field.text();
  if (const auto kind = kind_named(name)) return add_named_measure(reading, field, name, *kind);
  if (find_kind([&](const MeasureType& type) { return type.name == name; })) {
    const bool of_event = MeasureKind { name } -> input == event;
    field.refuse(fmt::format("'{}' needs {}", name, of_event ? "an event" : "a formula"),
                 fmt::format("write {{\"{}\": \"{}\"}}", name, of_event ? "bounce" : "r"));
  }
  const auto owner = kind_with_column(name);
  field.refuse(fmt::format("unknown measure {}", in_quotes(name)),
               owner ? fmt::format("this column comes with '{}'", owner->name)
                     : suggest_among(name, names_of_kinds({nothing, hamiltonian, radius, radius_and_angle})));
}

void read_measure_object(Reading& reading, const Field& field) {
  using enum MeasureType::Input;
  Words keys = names_of_kinds({formula, radius, radius_and_angle, event});
  const Words kinds = keys;
  keys.emplace_back("name");
  field.allow_only(keys);
  const Field subject = field.one_of(kinds);
  Measure measure{subject.key(),
                  find_kind([&](const MeasureType& type) { return type.name == subject.key(); }).value()};
  if (measure.kind->input == formula) {
    measure.formula = reading.scope.formula(subject, Level::state);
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
  } else {
    read_orbit_measure(reading, field, subject, measure);
  }
  if (field["name"]) measure.name = field["name"].text();
  add_measure(reading, field, measure);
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
  const auto owner = kind_with_column(name);
  const std::optional<MeasureKind> kind = listed ? listed->kind : owner ? owner : kind_named(name);
  if (kind == MeasureKind::error) {
    stop.refuse("a stop cannot read 'error', which is known only after the run",
                "read 'energy_error' or 'copy_distance'");
  }
  const bool has_columns = owner && measure_named(reading.model, fmt::format("{}_1", (*owner)->stem));
  if (kind && !listed && !has_columns) add_named_measure(reading, stop, name, *kind);
}

}  // namespace

void read_measures(Reading& reading) {
  const Field list = reading.job["measure"];
  for (const Field& entry : !list || list.json().array() ? list.items() : std::vector{list}) {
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
    std::map<std::string, Expr> measures;
    for (const Measure& measure : reading.model.measures) measures[measure.name] = measure.symbol;
    const Expr holds = reading.scope.condition(stop, Level::state, Equality::refused, measures);
    reading.model.stops.push_back({holds, reading.add_status(stop, "")});
  }
}

}  // namespace twinleap
