// `section` and `trajectory`.

#include <algorithm>
#include <cmath>

#include "job/reading.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr double most_scheduled_times = 0x1p40;

Expr span_of(Model& model) { return model.graph.subtract(model.until, model.from); }

Recording read_section(Reading& reading, const Field& field) {
  Graph& graph = reading.graph;
  field.allow_only({"surface", "direction", "period", "offset", "columns"});
  Recording section{
      .name = "section", .crossing = read_crossing(reading, field, "a section"), .after_transient = true};
  if (section.crossing) return section;
  const Expr every = read_interval(reading, field["period"]);
  const Expr offset = field["offset"] ? reading.finite_formula(field["offset"]) : Expr{};
  const Expr whole_periods =
      graph.apply(Op::floor, graph.divide(graph.subtract(reading.model.from, offset), every));
  section.schedule = {graph.add(offset, graph.multiply(whole_periods, every)), every};
  return section;
}

std::vector<double> read_times(Reading& reading, const Field& field) {
  if (field.json().items().empty()) field.refuse("no times are listed", "write a list, as in [1, 10, 100]");
  std::vector<double> times;
  for (const Json& time : field.json().items()) {
    times.push_back(time.number() ? *time.number() : reading.scope.number(field.item(times.size())));
  }
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

Recording read_trajectory(Reading& reading, const Field& field) {
  Graph& graph = reading.graph;
  field.allow_only({"count", "every", "times", "columns"});
  const Field kind = field.one_of({"count", "every", "times"});
  Recording trajectory{.name = "trajectory"};
  Schedule& schedule = trajectory.schedule;
  if (kind.key() == "times") {
    schedule.listed = read_times(reading, kind);
  } else if (kind.key() == "every") {
    schedule = {reading.model.from, read_interval(reading, kind)};
  } else {
    const auto count = static_cast<double>(reading.scope.whole_number(kind, 2, limits::members));
    const Expr every = graph.divide(span_of(reading.model), graph.constant(count - 1));
    // A run of no length has one point.
    schedule = {reading.model.from, graph.apply(Op::select, every, every, graph.constant(1))};
  }
  return trajectory;
}

void add_recording(Reading& reading, const Field& field, Recording recording) {
  reading.check_column_is_free(recording.name, field);
  for (const Variable& variable : reading.model.variables)
    recording.columns.push_back({variable.name, variable.symbol});
  for (const Field& column : field["columns"].entries()) {
    check_name(column.key(), column);
    reading.check_column_is_free(column.key(), column);
    recording.columns.push_back({column.key(), reading.scope.formula(column, Level::state)});
  }
  reading.model.recordings.push_back(std::move(recording));
}

}  // namespace

Expr read_interval(Reading& reading, const Field& field) {
  Graph& graph = reading.graph;
  const Expr length = reading.finite_formula(field), span = span_of(reading.model);
  if (const auto value = graph.constant_value(length); value && *value <= 0) {
    field.refuse("this must be positive", "give a duration, even for a run backwards");
  }
  const Expr count = graph.divide(graph.apply(Op::abs, span), length);
  const Expr too_many = graph.apply(Op::less, graph.constant(most_scheduled_times), count);
  const Expr positive = graph.apply(Op::less, Expr{}, length);
  const Expr finite = graph.apply(Op::less, length, graph.constant(HUGE_VAL));
  const Expr holds = graph.apply(Op::select, too_many, Expr{}, graph.multiply(positive, finite));
  if (graph.is_zero(holds)) field.refuse("this would come more than 2^40 times in each run", "lengthen it");
  reading.require(holds, "bad_interval",
                  "the time between recorded points or events is not positive, or is far too short; check "
                  "'every' or 'period'");
  return graph.apply(Op::select, graph.apply(Op::less, span, Expr{}), graph.negate(length), length);
}

std::optional<Crossing> read_crossing(Reading& reading, const Field& field, std::string_view noun) {
  const Field kind = field.one_of({"surface", "period"});
  if (kind.key() == "period") {
    if (field["direction"])
      field["direction"].refuse(fmt::format("only {} by 'surface' has a direction", noun), "remove this");
    return std::nullopt;
  }
  if (field["offset"])
    field["offset"].refuse(fmt::format("only {} by 'period' has an offset", noun),
                           "subtract it in 'surface'");
  Crossing crossing{reading.scope.formula(kind, Level::state)};
  const Op op = reading.graph[crossing.surface].op;
  if (reading.scope.level_of(crossing.surface) != Level::state || op == Op::equal || op == Op::less ||
      op == Op::less_equal) {
    kind.refuse("no orbit can cross this surface",
                "give a formula of the variables that is 0 on it: \"x - 1\" for x = 1");
  }
  if (field["direction"]) {
    crossing.direction =
        static_cast<Direction>(field["direction"].choice("direction", {"rising", "falling", "both"}));
  }
  return crossing;
}

void read_recordings(Reading& reading) {
  const Field section = reading.job["section"], trajectory = reading.job["trajectory"];
  if (section || trajectory)
    reading.claim_column("member", section ? section : trajectory, "the member's number");
  if (section) add_recording(reading, section, read_section(reading, section));
  if (trajectory) add_recording(reading, trajectory, read_trajectory(reading, trajectory));
}

}  // namespace twinleap
