#include "reference/stops.hpp"

namespace twinleap::reference {

Stops::Stops(const Model& model, Symbols& symbols, Measures& measures)
    : model_(model), symbols_(symbols), measures_(measures) {
  for (const Stop& stop : model.stops) {
    const std::size_t before = measures_read_.size();
    for (std::size_t m = 0; m < model.measures.size(); ++m) {
      const Expr symbol = model.measures[m].symbol;
      if (model.graph[symbol].op == Op::symbol && model.graph.depends_on(stop.condition.holds, {&symbol, 1}))
        measures_read_.push_back(m);
    }
    tests_.push_back({evaluator_of(model, {stop.condition.holds, stop.condition.margin}), stop.status,
                      measures_read_.size() > before});
  }
}

double Stops::margin(Test& test, const Phase& phase) {
  const std::span<const double> values = test.condition(symbols_.at(phase));
  const double size = std::max(std::numeric_limits<double>::min(), std::abs(values[1]));
  return values[0] != 0 ? size : -size;
}

void Stops::load_measures(const Trajectory& trajectory) {
  for (const std::size_t m : measures_read_)
    symbols_.set(model_.measures[m].symbol, measures_.value(trajectory, m));
}

int Stops::at_start(const Trajectory& trajectory) {
  load_measures(trajectory);
  for (Test& test : tests_)
    if (margin(test, trajectory.phase) > 0) return test.status;
  return kernels::running;
}

int Stops::within(Segment& segment) {
  int status = kernels::running;
  for (Test& test : tests_) {
    if (test.reads_measures || margin(test, segment.end()) < 0) continue;
    const double place = segment.locate([&](const Phase& phase) { return margin(test, phase); });
    const bool tie = status != kernels::running && place / segment.length() > 1 - 1e-12;
    if (tie) continue;
    segment.shorten(place);
    status = test.status;
  }
  return status;
}

int Stops::after_step(const Trajectory& trajectory) {
  load_measures(trajectory);
  for (Test& test : tests_)
    if (test.reads_measures && margin(test, trajectory.phase) > 0) return test.status;
  return kernels::running;
}

}  // namespace twinleap::reference
