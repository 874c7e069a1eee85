#include "codegen/observers.hpp"

#include <fmt/args.h>
#include <fmt/format.h>

namespace twinleap {
namespace {

std::string measure_type(const Model& model, std::size_t index, Declarations& declare,
                         std::vector<Expr>& integrands) {
  const Measure& m = model.measures[index];
  std::string_view pattern = m.kind->kernel;
  if (is_integrated(model, m)) {
    integrands.push_back(m.formula);
  } else if (!m.kind->kernel_without_integral.empty()) {
    pattern = m.kind->kernel_without_integral;
  }
  fmt::dynamic_format_arg_store<fmt::format_context> fields;
  fields.push_back(index);
  fields.push_back(fmt::arg("number", int{m.index}));
  fields.push_back(fmt::arg("variables", model.variables.size()));
  fields.push_back(fmt::arg("integral", integrands.size() - 1));
  fields.push_back(fmt::arg("wraps", m.angle_wraps));
  const std::pair<const char*, Expr> formulas[] = {{"formula", m.formula},
                                                   {"slope", m.derivatives[0]},
                                                   {"curvature", m.derivatives[1]},
                                                   {"angle", m.angle},
                                                   {"time", model.time}};
  for (const auto& [name, formula] : formulas) {
    if (pattern.find(name) != std::string_view::npos)
      fields.push_back(fmt::arg(name, declare.formula(formula)));
  }
  return fmt::vformat(pattern, fields);
}

std::string_view sense_name(Direction direction) {
  return direction == Direction::rising    ? "Sense::rising"
         : direction == Direction::falling ? "Sense::falling"
                                           : "Sense::both";
}

std::string recording_type(const Recording& recording, std::size_t number, std::size_t schedule_slot,
                           Declarations& declare) {
  std::string columns;
  for (const NamedFormula& column : recording.columns) {
    columns += (columns.empty() ? "" : ", ") + declare.formula(column.formula);
  }
  if (const auto& crossing = recording.crossing) {
    return fmt::format("Section<{}, {}, {}, {}, List<{}>>", number, declare.formula(crossing->surface),
                       sense_name(crossing->direction), recording.after_transient, columns);
  }
  std::string times = fmt::format("ListedTimes<{}>", recording.schedule.listed.size());
  if (recording.schedule.listed.empty()) {
    const std::string first = declare.plain_formula(recording.schedule.first);
    times = fmt::format("EvenTimes<{}, {}>", first, declare.plain_formula(recording.schedule.every));
  }
  return fmt::format("Schedule<{}, {}, {}, {}, List<{}>>", number, schedule_slot, times,
                     recording.after_transient, columns);
}

}  // namespace

Observers::Observers(const Model& model, Declarations& declarations) {
  for (std::size_t i = 0; i < model.measures.size(); ++i) {
    headers.insert(model.measures[i].kind->header);
    measures.push_back(declarations.measure(i, measure_type(model, i, declarations, integrands)));
  }
  if (model.flow.elapsed) events.emplace_back("Landing");
  for (const Stop& stop : model.stops) {
    const std::string holds = declarations.formula(stop.condition.holds);
    stops.push_back(
        fmt::format("Stop<{}, {}, {}>", stop.status, holds, declarations.formula(stop.condition.margin)));
    events.push_back(stops.back());
  }
  if (!model.graph.is_zero(model.transient)) events.emplace_back("TransientEnd");
  for (std::size_t i = 0; i < model.measures.size(); ++i) {
    const Measure& measure = model.measures[i];
    if (const auto direction = measure.kind->turns) {
      const std::string height = declarations.formula(measure.formula);
      events.push_back(fmt::format("TurningPoint<{}, {}, {}, {}>", measures[i], height,
                                   declarations.formula(measure.derivatives[0]), sense_name(*direction)));
    }
  }
  for (std::size_t i = 0; i < model.recordings.size(); ++i) {
    events.push_back(recording_type(model.recordings[i], i, schedules.size(), declarations));
    if (!model.recordings[i].crossing) schedules.push_back(events.back());
  }
}

}  // namespace twinleap
