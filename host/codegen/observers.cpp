#include "codegen/observers.hpp"

#include <fmt/core.h>

#include <limits>

namespace twinleap {
namespace {

std::string measure_type(const Model& model, std::size_t index, Declarations& declare,
                         std::vector<Expr>& integrands) {
  const Measure& m = model.measures[index];
  const auto type = [&](std::string_view name, const auto&... arguments) {
    std::string text = fmt::format("{}<{}", name, index);
    ((text += fmt::format(", {}", arguments)), ...);
    return text + ">";
  };
  switch (m.kind) {
    case MeasureKind::drift: return type("Drift", declare.formula(m.formula));
    case MeasureKind::minimum: return type("Extreme", declare.formula(m.formula), -1);
    case MeasureKind::maximum: return type("Extreme", declare.formula(m.formula), 1);
    case MeasureKind::mean: {
      if (model.method.copies > 1) {
        integrands.push_back(m.formula);
        return type("Mean", integrands.size() - 1);
      }
      const std::string height = declare.formula(m.formula), slope = declare.formula(m.derivatives[0]);
      return type("HermiteMean", height, slope, declare.formula(m.derivatives[1]));
    }
    case MeasureKind::final_value: return type("Final", declare.formula(m.formula));
    case MeasureKind::precession: return type("ChangePerTurn", declare.formula(m.angle), true, m.angle_wraps);
    case MeasureKind::radial_period: return type("ChangePerTurn", declare.formula(model.time), false);
    case MeasureKind::lyapunov: return type("Lyapunov", 0, 1);
    case MeasureKind::lyapunov_spectrum: return type("Lyapunov", m.index, model.variables.size());
    case MeasureKind::fli: return type("Fli");
    case MeasureKind::megno: return type("Megno");
    case MeasureKind::sali: return type("Sali");
    case MeasureKind::gali: return type("Gali", m.index);
    case MeasureKind::copy_distance: return type("WorkDone", "Work::copy_distance");
    case MeasureKind::evaluations: return type("WorkDone", "Work::evaluations");
    case MeasureKind::steps: return type("WorkDone", "Work::steps");
    case MeasureKind::rejected_steps: return type("WorkDone", "Work::rejected_steps");
    case MeasureKind::error: break;
  }
  return type("Final",
              declare.plain_formula(declare.setup().constant(std::numeric_limits<double>::quiet_NaN())));
}

std::string_view sense_name(Direction direction) {
  return direction == Direction::rising    ? "Sense::rising"
         : direction == Direction::falling ? "Sense::falling"
                                           : "Sense::both";
}

/// Which way the derivative passes through zero at the turning points that a measure needs.
std::optional<Direction> turning_direction(MeasureKind kind) {
  if (kind == MeasureKind::maximum) return Direction::falling;
  if (kind == MeasureKind::minimum || kind == MeasureKind::precession || kind == MeasureKind::radial_period) {
    return Direction::rising;
  }
  return std::nullopt;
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
    if (const auto direction = turning_direction(measure.kind)) {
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
