#include "reference/stops.hpp"

namespace twinleap::reference {

Stops::Stops(const Model& model, Symbols& symbols, Stepper& stepper, Measures& measures)
    : model_(model), symbols_(symbols), measures_(measures), part_(model, stepper), trial_(model) {
  for (const Stop& stop : model.stops) {
    tests_.push_back({evaluator_of(model, {stop.condition.holds, stop.condition.margin}), stop.status});
    for (std::size_t m = 0; m < model.measures.size(); ++m) {
      const Expr symbol = model.measures[m].symbol;
      if (model.graph[symbol].op == Op::symbol && model.graph.depends_on(stop.condition.holds, {&symbol, 1}))
        tests_.back().measures_read.push_back(m);
    }
  }
}

double Stops::margin(Test& test, const Phase& phase) {
  const std::span<const double> values = test.condition(symbols_.at(phase));
  const double size = std::max(std::numeric_limits<double>::min(), std::abs(values[1]));
  return values[0] != 0 ? size : -size;
}

double Stops::margin(Test& test, const Trajectory& trajectory) {
  for (const std::size_t m : test.measures_read)
    symbols_.set(model_.measures[m].symbol, measures_.value(trajectory, m));
  return margin(test, trajectory.phase);
}

const Trajectory& Stops::ended_at(double place, Segment& segment, const Trajectory& trajectory,
                                  const Progress& counted) {
  if (place == 0) return trajectory;
  trial_ = trajectory;
  if (place == segment.length()) trial_.progress = counted;  // A step counts once it is whole.
  part_.take_part_of(segment, place);
  measures_.update(trial_, part_);
  trial_.phase = part_.end();
  return trial_;
}

int Stops::at_start(const Trajectory& trajectory) {
  for (Test& test : tests_)
    if (margin(test, trajectory) > 0) return test.status;
  return kernels::running;
}

int Stops::within(Segment& segment, const Trajectory& trajectory, const Progress& counted) {
  int status = kernels::running;
  for (Test& test : tests_) {
    const auto margin_at = [&](double place) {
      return test.measures_read.empty() ? margin(test, segment.at(place))
                                        : margin(test, ended_at(place, segment, trajectory, counted));
    };
    if (margin_at(segment.length()) < 0) continue;
    const double place = segment.locate_by_place(margin_at);
    const bool tie = status != kernels::running && place / segment.length() > 1 - 1e-12;
    if (tie) continue;
    segment.shorten(place);
    status = test.status;
  }
  return status;
}

}  // namespace twinleap::reference
