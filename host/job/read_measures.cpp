// `measure`, `invariants`, and `stop`, whose conditions may read them.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "job/measure_names.hpp"
#include "job/reading.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

/// The k of a name such as gali_3.
std::optional<int> number_after(std::string_view prefix, std::string_view name) {
  int k = 0;
  if (!name.starts_with(prefix)) return std::nullopt;
  std::from_chars(name.data() + prefix.size(), name.data() + name.size(), k);
  return k >= 0 && name == fmt::format("{}{}", prefix, k) ? std::optional(k) : std::nullopt;
}

std::optional<MeasureKind> kind_named(std::string_view name, std::span<const MeasureName> table) {
  for (const MeasureName& entry : table) {
    if (entry.name == name || (entry.kind == MeasureKind::gali && number_after("gali_", name)))
      return entry.kind;
  }
  return std::nullopt;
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
                 "use 'lyapunov', 'fli' or 'megno'");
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
  const bool has_angle = measure.kind == MeasureKind::precession;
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
  const std::size_t size = reading.model.variables.size();
  Measure measure{name, kind};
  switch (kind) {
    case MeasureKind::drift: measure.formula = energy_to_watch(reading, place); break;
    case MeasureKind::precession:
    case MeasureKind::radial_period: read_orbit_measure(reading, place, {}, measure); break;
    case MeasureKind::sali: need_vectors(reading, place, name, 2); break;
    case MeasureKind::gali:
      measure.index = number_after("gali_", name).value();
      if (measure.index < 2) place.refuse("GALI compares two vectors or more", "begin at 'gali_2'");
      need_vectors(reading, place, name, measure.index);
      break;
    case MeasureKind::lyapunov_spectrum:
      need_vectors(reading, place, name, size);
      for (int i = 0; i < static_cast<int>(size); ++i) {
        add_measure(reading, place, {.name = fmt::format("lyapunov_{}", i + 1), .kind = kind, .index = i});
      }
      return;
    case MeasureKind::copy_distance:
      if (reading.model.method.copies > 1) break;
      place.refuse(
          "'copy_distance' needs two copies, and this method runs one (the implicit midpoint rule does, "
          "as does the default on a separable H at a fixed step)",
          "measure 'energy_error' or 'error', or give \"method\": {\"copies\": 2}");
    default: break;
  }
  add_measure(reading, place, measure);
}

void read_measure_name(Reading& reading, const Field& field) {
  const std::string& name = field.text();
  if (const auto kind = kind_named(name, named_measures()))
    return add_named_measure(reading, field, name, *kind);
  if (kind_named(name, formula_measures())) {
    field.refuse(fmt::format("'{}' needs a formula", name), fmt::format("write {{\"{}\": \"r\"}}", name));
  }
  Words names;
  for (const MeasureName& entry : named_measures()) names.emplace_back(entry.name);
  field.refuse(fmt::format("unknown measure {}", in_quotes(name)),
               number_after("lyapunov_", name) ? "this column comes with 'lyapunov_spectrum'"
                                               : suggest_among(name, names));
}

void read_measure_object(Reading& reading, const Field& field) {
  Words keys{"precession", "radial_period"};
  for (const MeasureName& entry : formula_measures()) keys.emplace_back(entry.name);
  const Words kinds = keys;
  keys.emplace_back("name");
  field.allow_only(keys);
  const Field subject = field.one_of(kinds);
  Measure measure{subject.key()};
  if (const auto kind = kind_named(subject.key(), formula_measures())) {
    measure.kind = *kind;
    measure.formula = reading.scope.formula(subject, Level::state);
    const std::string* text = subject.json().text();
    if (text && is_valid_name(*text)) {
      measure.name += "_" + *text;
    } else {
      field.required("name", "a formula that is more than one name needs a \"name\" for its column");
    }
  } else {
    measure.kind = kind_named(subject.key(), named_measures()).value();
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
  const std::optional<MeasureKind> kind = listed ? listed->kind
                                          : number_after("lyapunov_", name)
                                              ? MeasureKind::lyapunov_spectrum
                                              : kind_named(name, named_measures());
  if (kind == MeasureKind::error) {
    stop.refuse("a stop cannot read 'error', which is known only after the run",
                "read 'energy_error' or 'copy_distance'");
  }
  const bool has_spectrum =
      kind == MeasureKind::lyapunov_spectrum && measure_named(reading.model, "lyapunov_1");
  if (kind && !listed && !has_spectrum) add_named_measure(reading, stop, name, *kind);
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
    const Condition condition = reading.scope.condition(stop, Level::state, measures);
    reading.model.stops.push_back({condition, reading.add_status(stop, "")});
  }
}

}  // namespace twinleap
