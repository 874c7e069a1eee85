#include "codegen/observers.hpp"

#include <fmt/args.h>

#include <utility>

#include "model/repetition.hpp"
#include "model/tangents.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

std::string winding_type(const Winding& winding, Declarations& declare) {
  const std::array types{declare.block(winding.points),
                         declare.block(winding.angle, winding.symbols),
                         declare.block({&winding.rounding, 1}, winding.symbols),
                         declare.block(winding.shifts, winding.symbols),
                         declare.plain_formula(declare.setup().constant(winding.limit)),
                         declare.plain_formula(declare.setup().constant(winding.noise))};
  return fmt::format("Winding<{}, {}>", winding.symbols.size() / 3, fmt::join(types, ", "));
}

std::string recurrence_arguments(const Recurrence& recurrence, Declarations& declare) {
  const std::string values = declare.block(recurrence.values);
  return fmt::format("{}, {}, {}, {}", recurrence.values.size(), recurrence.first_phase, values,
                     declare.plain_formula(declare.setup().constant(recurrence.noise)));
}

/// A block of the measures that the formula reads, and their places.
std::string formula_of_columns(const Model& model, Expr formula, Declarations& declare) {
  std::vector<Expr> symbols;
  std::string places;
  for (const std::size_t m : measures_read_by(model, formula)) {
    symbols.push_back(model.measures[m].symbol);
    places += fmt::format(", {}", m);
  }
  return declare.block({&formula, 1}, symbols) + places;
}

/// `before` has the measures before this one.
std::string measure_type(const Model& model, const Measure& m, Declarations& declare, Observers& before) {
  std::vector<Expr>& integrands = before.integrands;
  std::string_view pattern = m.kind->kernel;
  if (is_integrated(model, m)) {
    integrands.push_back(m.integrand);
  } else if (is_a_mean(m)) {
    pattern = m.kind->kernel_without_integral;
  }
  fmt::dynamic_format_arg_store<fmt::format_context> fields;
  fields.push_back(std::size_t{before.kept_rows++});
  fields.push_back(fmt::arg("notes", std::exchange(before.notes, before.notes + notes_needed(m))));
  fields.push_back(fmt::arg("parameter", parameter_number(model, m)));
  if (m.kind->windows > 0) fields.push_back(fmt::arg("winding", winding_type(m.winding, declare)));
  if (m.kind->compares_states)
    fields.push_back(fmt::arg("recurrence", recurrence_arguments(m.recurrence, declare)));
  if (m.kind == MeasureKind::derived)
    fields.push_back(fmt::arg("of_columns", formula_of_columns(model, m.formula, declare)));
  fields.push_back(fmt::arg("number", int{m.index}));
  fields.push_back(fmt::arg("variables", model.variables.size()));
  fields.push_back(fmt::arg("integral", integrands.size() - 1));
  fields.push_back(fmt::arg("wraps", m.angle_wraps));
  const std::pair<const char*, Expr> formulas[] = {{"formula", m.formula},
                                                   {"integrand", m.integrand},
                                                   {"slope", m.derivatives[0]},
                                                   {"curvature", m.derivatives[1]},
                                                   {"angle", m.angle},
                                                   {"time", model.time},
                                                   {"two_sided", m.two_sided.value_or(m.formula)}};
  for (const auto& [name, formula] : formulas) {
    if (pattern.find(name) != std::string_view::npos)
      fields.push_back(fmt::arg(name, declare.formula(formula)));
  }
  return fmt::vformat(pattern, fields);
}

struct VariableRun {
  std::size_t first = 0, count = 0;
};

/// The neighbouring variables whose largest sizes are the measures from `index` on. They all move.
VariableRun sized_variables(const Model& model, const PointLayout& layout, std::size_t index) {
  const auto is_size_of = [&](std::size_t m, std::size_t v) {
    return m < model.measures.size() && v < model.variables.size() &&
           model.measures[m].kind == MeasureKind::largest_size &&
           model.measures[m].formula == model.variables[v].symbol &&
           layout.place_of(model.variables[v].symbol) >= 0;
  };
  VariableRun run;
  while (run.first < model.variables.size() && !is_size_of(index, run.first)) ++run.first;
  while (is_size_of(index + run.count, run.first + run.count)) ++run.count;
  return run;
}

std::string_view sense_name(Direction direction) {
  return direction == Direction::rising    ? "Sense::rising"
         : direction == Direction::falling ? "Sense::falling"
                                           : "Sense::both";
}

std::string columns_of(const Recording& recording, Declarations& declare) {
  std::vector<std::string> columns;
  columns.reserve(recording.columns.size());
  for (const NamedFormula& column : recording.columns) columns.push_back(declare.formula(column.formula));
  return fmt::format("{}, List<{}>", recording.after_transient, fmt::join(columns, ", "));
}

std::string times_of(const Schedule& schedule, Declarations& declare) {
  if (!schedule.listed.empty()) return fmt::format("ListedTimes<{}>", schedule.listed.size());
  const std::string first = declare.plain_formula(schedule.first);
  return fmt::format("EvenTimes<{}, {}>", first, declare.plain_formula(schedule.every));
}

std::string event_type(const Model& model, std::size_t index, const PointLayout& layout,
                       Declarations& declare) {
  const Event& event = model.events[index];
  std::vector<Expr> values, tangent, arguments;
  std::string places;
  for (const auto& [variable, value] : event.set) {
    values.push_back(value);
    places += fmt::format(", {}", layout.place_of(model.variables[variable].symbol));
  }
  if (!model.flow.tangents.empty() && !event.set.empty()) {
    tangent = layout.in_tangent_order(model.flow.tangent_resets[index]);
    arguments = layout.tangent_symbols();
    arguments.push_back(model.flow.delay);
  }
  const std::array types{
      declare.formula(event.condition), declare.plain_formula(declare.setup().constant(event.stop_at)),
      declare.block(values), declare.block(tangent, arguments), declare.formula(event.refusal)};
  return fmt::format("Event<{}, {}, {}, {}, {}, {}, {}, {}, {}{}>", index, model.flow.watch.of_events[index],
                     sense_name(event.crossing.direction), types[0], types[1],
                     event.stop_at > 0 ? event.status : kernels::running, types[2], types[3], types[4],
                     places);
}

}  // namespace

Observers::Observers(const Model& model, const PointLayout& layout, Declarations& declarations) {
  const Watch& watch = model.flow.watch;
  for (const SharedFormulas& formulas : model.flow.of_angles) {
    if (!formulas.symbols.empty()) shared_blocks.push_back(declarations.shared_block(formulas, shared));
    shared += formulas.symbols.size();
  }
  for (std::size_t i = 0; i < model.measures.size(); ++i) {
    const Measure& measure = model.measures[i];
    headers.insert(measure.kind->header);
    if (const VariableRun run = sized_variables(model, layout, i); run.count > 1) {
      measures.push_back(fmt::format("LargestSizes<{}, {}, {}>", kept_rows, run.first, run.count));
      kept_rows += run.count;
      i += run.count - 1;
      measures.resize(i + 1);
    } else if (measure.kind->at_end && measure.index > 1) {
      measures.emplace_back();
    } else {
      measures.push_back(declarations.measure(i, measure_type(model, measure, declarations, *this)));
    }
  }
  for (const auto& [m, surface] : watch.of_measures) {
    const Measure& measure = model.measures[m];
    listeners.push_back(fmt::format("TurningPoint<{}, {}, {}, {}>", surface,
                                    sense_name(measure.kind->turns.value()), measures[m],
                                    declarations.formula(measure.formula)));
  }
  std::erase(measures, "");
  if (model.flow.elapsed) timers.emplace_back("Landing");
  if (!model.graph.is_zero(model.transient)) timers.emplace_back("TransientEnd");
  for (std::size_t r = 0; r < model.recordings.size(); ++r) {
    const Recording& recording = model.recordings[r];
    const std::string columns = columns_of(recording, declarations);
    if (const auto& crossing = recording.crossing) {
      listeners.push_back(fmt::format("Section<{}, {}, {}, {}>", watch.of_recordings.at(r),
                                      sense_name(crossing->direction), r, columns));
    } else {
      timers.push_back(fmt::format("Schedule<{}, {}, {}, {}>", r, schedules++,
                                   times_of(recording.schedule, declarations), columns));
    }
  }
  for (std::size_t e = 0; e < model.events.size(); ++e)
    events.push_back(event_type(model, e, layout, declarations));
  for (std::size_t s = 0; s < model.stops.size(); ++s) {
    const std::string written = declarations.formula(model.stops[s].holds);
    stops.push_back(fmt::format("Stop<{}, {}, {}>", model.stops[s].status, written,
                                declarations.formula(watch.stops[s])));
  }
}

}  // namespace twinleap
