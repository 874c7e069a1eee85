// `events`.
#include "job/reading.hpp"

namespace twinleap {
namespace {

Crossing read_ticks(Reading& reading, const Field& field) {
  Graph& graph = reading.graph;
  const Expr period = graph.apply(Op::abs, read_interval(reading, field["period"]));
  const Expr offset = field["offset"] ? reading.finite_formula(field["offset"]) : Expr{};
  return {graph.divide(graph.subtract(reading.model.time, offset), period), Direction::both};
}

void read_ending(Reading& reading, const Field& field, Event& event) {
  const Field stop = field["stop"];
  if (!stop) return;
  const bool is_switch = stop.json().boolean() != nullptr;
  event.stop_at = is_switch ? (stop.boolean() ? 1 : 0)
                            : static_cast<double>(reading.scope.whole_number(stop, 1, 1ULL << 48));
  if (event.stop_at > 0) event.status = reading.add_status(field, "");
}

Event read_event(Reading& reading, const Field& field) {
  check_name(field.key(), field);
  if (!field.json().object())
    field.refuse_type("an object such as {\"surface\": \"y\", \"set\": {\"v\": \"-v\"}}");
  field.allow_only({"surface", "direction", "period", "offset", "if", "set", "stop"});
  Event event{.name = field.key(), .condition = reading.graph.constant(1)};
  const std::optional<Crossing> crossing = read_crossing(reading, field, "an event");
  event.periodic = !crossing;
  event.crossing = crossing ? *crossing : read_ticks(reading, field);
  if (field["if"]) event.condition = reading.scope.condition(field["if"], Level::state, Equality::allowed);
  for (const Field& entry : field["set"].entries(limits::variables)) {
    const std::size_t variable =
        entry.holding(Json(entry.key())).choice("variable", reading.variable_names());
    event.set[variable] = reading.scope.formula(entry, Level::state);
  }
  read_ending(reading, field, event);
  return event;
}

}  // namespace

void read_events(Reading& reading) {
  for (const Field& field : reading.job["events"].entries())
    reading.model.events.push_back(read_event(reading, field));
}

}  // namespace twinleap
