// `table` and `sweep`: the members of the ensemble.

#include <algorithm>
#include <cmath>

#include "job/reading.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

/// A column or an axis that is named after a variable is meant to be its start.
void check_is_no_variable(const Reading& reading, const std::string& name, const Field& place) {
  for (const Variable& variable : reading.model.variables) {
    if (variable.name != name) continue;
    place.refuse(
        fmt::format("{} has two meanings: it differs by member, and it is a variable", in_quotes(name)),
        fmt::format("to vary its start, call this \"{0}0\" and write \"initial\": {{\"{0}\": \"{0}0\"}}",
                    printable(name)));
  }
}

/// A result has several columns that cannot be inputs, so one message names them all.
void check_is_no_result(const Reading& reading, const Table& table) {
  const auto has = [&](const std::string& name) {
    return std::any_of(table.begin(), table.end(), [&](const TableColumn& c) { return c.name == name; });
  };
  const Words variables = reading.variable_names();
  const auto variable = std::find_if(variables.begin(), variables.end(), has);
  if (!has("status") || variable == variables.end()) return;
  reading.job["table"].refuse(
      "this is a result, and the new one would have its columns twice",
      fmt::format("remove 'status', {0} and the measures; remove the variables too, or to start from them, "
                  "call {1} \"{2}0\" and write \"initial\": {{\"{2}\": \"{2}0\"}}",
                  in_quotes(reading.model.time_name), in_quotes(*variable), printable(*variable)));
}

void declare_table(Reading& reading, Table table) {
  check_is_no_result(reading, table);
  Ensemble& ensemble = reading.model.ensemble;
  const Field place = reading.job["table"];
  ensemble.dimensions.push_back({"row", table.front().size()});
  reading.claim_column("row", place, "the table's dimension");
  for (TableColumn& column : table) {
    check_is_no_variable(reading, column.name, place);
    if (column.numbers.empty()) {
      reading.scope.declare_text(column.name, place, std::move(column.why_text));
      ensemble.labels.push_back({column.name, std::move(column.texts)});
    } else {
      // A heading such as "mass (kg)" is out of any formula's reach, and is only carried to the result.
      const Expr symbol =
          is_valid_name(column.name)
              ? reading.scope.declare(column.name, place, "a column of the table", Level::member)
              : reading.graph.new_symbol();
      const std::uint64_t count = column.size();
      ensemble.inputs.push_back({.name = column.name,
                                 .symbol = symbol,
                                 .count = count,
                                 .listed = std::move(column.numbers),
                                 .dimension = 0});
    }
    reading.claim_column(column.name, place, "a column of the table");
  }
}

void read_listed_axis(Reading& reading, const Field& field, Input& axis) {
  const Json::Array& values = field.json().items();
  if (values.empty()) field.refuse("the sweep is empty", "list at least one value");
  axis.count = values.size();
  axis.listed.reserve(values.size());
  for (const Json& value : values) {
    std::optional<double> number;
    if (value.number()) number = *value.number();
    if (value.text() && !reading.scope.has(*value.text())) number = parse_nonfinite(*value.text());
    axis.listed.push_back(number ? *number : reading.scope.number(field.item(axis.listed.size())));
  }
}

/// FNV-1a, so that axes with one seed and different names are independent.
std::uint64_t seed_of_axis(std::uint64_t seed, std::string_view name) {
  std::uint64_t hash =
      0xcbf29ce484222325ULL ^ static_cast<std::uint64_t>(kernels::random_fraction(seed, 0) * 0x1p53);
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3ULL;
  return hash;
}

/// Leaves the count 0 for an axis that draws afresh for every member.
void read_range_axis(Reading& reading, const Field& field, Input& axis) {
  Scope& scope = reading.scope;
  constexpr std::string_view example = "write {\"from\": 0, \"to\": 1, \"count\": 100}";
  field.allow_only({"from", "to", "count", "scale", "random", "seed"});
  axis.from = scope.number(field.required("from", example));
  axis.to = scope.number(field.required("to", example));
  if (!std::isfinite(axis.to - axis.from)) field.refuse("the range is too wide for a double", "narrow it");
  axis.logarithmic = field["scale"] && field["scale"].choice("scale", {"linear", "log"}) == 1;
  if (axis.logarithmic && !(std::min(axis.from, axis.to) > 0 || std::max(axis.from, axis.to) < 0)) {
    field.refuse("a logarithmic axis cannot reach or cross 0", "give 'from' and 'to' the same sign");
  }
  const bool random = field["random"] && field["random"].boolean();
  axis.spacing = random ? kernels::Spacing::random : kernels::Spacing::even;
  if (field["seed"] && !random) field["seed"].refuse("only a random axis has a seed", "add \"random\": true");
  if (random)
    axis.seed = seed_of_axis(field["seed"] ? scope.whole_number(field["seed"], 0, 1ULL << 53) : 0, axis.name);
  if (random && !field["count"]) {
    axis.count = 0;
    return;
  }
  const Field count = field.required("count", example);
  if (scope.number(count) == 0) count.refuse("the sweep is empty", "give a count of 1 or more");
  axis.count = scope.whole_number(count, 1, limits::members);
}

void list_logarithmic_axis(const Field& field, Input& axis, std::size_t& room) {
  if (axis.count > room) {
    field.refuse(fmt::format("logarithmic axes may have {} values in all", limits::table_cells),
                 "sweep the exponent, and define the parameter as 10^exponent");
  }
  room -= axis.count;
  const double low = std::abs(axis.from), high = std::abs(axis.to);
  const kernels::Axis exponents{axis.spacing,    axis.count,       1,      axis.seed,
                                std::log10(low), std::log10(high), nullptr};
  axis.listed.resize(axis.count);
  for (std::uint64_t i = 0; i < axis.count; ++i) {
    axis.listed[i] = std::copysign(std::pow(10.0, kernels::axis_value(exponents, i)), axis.from);
  }
  if (axis.spacing == kernels::Spacing::even) {
    axis.listed.back() = axis.to;
    axis.listed.front() = axis.from;
  }
  axis.spacing = kernels::Spacing::listed;
}

void set_strides(Ensemble& ensemble, const Field& sweep) {
  std::vector<std::uint64_t> strides(ensemble.dimensions.size());
  for (std::size_t d = strides.size(); d-- > 0;) {
    strides[d] = ensemble.size;
    if (ensemble.dimensions[d].size > limits::members / ensemble.size) {
      sweep.refuse(fmt::format("more members than the limit of {}", limits::members),
                   "the members are the product of the axes: lower their counts");
    }
    ensemble.size *= ensemble.dimensions[d].size;
  }
  for (Label& label : ensemble.labels) label.stride = strides.front();
  for (Input& input : ensemble.inputs) {
    if (input.dimension >= 0) {
      input.stride = strides[input.dimension];
    } else if (ensemble.dimensions.empty()) {
      sweep[input.name].refuse("nothing says how many members to draw", "give one random axis a \"count\"");
    } else {
      input.count = ensemble.size;
    }
  }
}

}  // namespace

void declare_members(Reading& reading, Table table) {
  if (!table.empty()) declare_table(reading, std::move(table));
  const Field sweep = reading.job["sweep"];
  if (sweep && sweep.json().entries().empty())
    sweep.refuse("the sweep is empty", "add an axis, or remove the key");
  for (const Field& axis : sweep.entries()) {
    check_is_no_variable(reading, axis.key(), axis);
    const Expr symbol = reading.scope.declare(axis.key(), axis, "a sweep axis", Level::member);
    reading.claim_column(axis.key(), axis, "a sweep axis");
    reading.model.ensemble.inputs.push_back({axis.key(), symbol});
  }
}

void read_sweep(Reading& reading) {
  Ensemble& ensemble = reading.model.ensemble;
  const Field sweep = reading.job["sweep"];
  for (Input& axis : ensemble.inputs) {
    const Field field = sweep[axis.name];
    if (!field) continue;
    if (field.json().array()) {
      read_listed_axis(reading, field, axis);
    } else if (field.json().object()) {
      read_range_axis(reading, field, axis);
    } else {
      field.refuse_type("a list of values, or {\"from\": 0, \"to\": 1, \"count\": 100}");
    }
    if (axis.count == 0) continue;
    axis.dimension = static_cast<int>(ensemble.dimensions.size());
    ensemble.dimensions.push_back({axis.name, axis.count});
  }
  set_strides(ensemble, sweep);
  std::size_t room = limits::table_cells;
  for (Input& axis : ensemble.inputs) {
    if (axis.logarithmic) list_logarithmic_axis(sweep[axis.name], axis, room);
  }
}

}  // namespace twinleap
