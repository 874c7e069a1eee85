#include "reference/accuracy.hpp"

#include <algorithm>

#include "formula/rounding.hpp"

namespace twinleap::reference {
namespace {

constexpr double tiny = 1e-300, half_epsilon = std::numeric_limits<double>::epsilon() / 2;

Evaluator rounding_of_rates(const Model& model) {
  Graph graph = model.graph;
  std::map<Expr, Expr> doubts;
  std::vector<Expr> rates;
  for (const Component& component : model.flow.state) {
    doubts[component.symbol] = graph.new_symbol();
    rates.push_back(component.rate);
  }
  doubts[model.time] = graph.new_symbol();
  for (const std::size_t m : integrated_means(model))
    rates.push_back(graph.multiply(model.flow.pace.value_or(graph.constant(1)), model.measures[m].integrand));
  const std::vector<Expr> bounds = rounding_bounds(graph, rates, doubts);
  return {graph, bounds};
}

}  // namespace

Accuracy::Accuracy(const Model& model, Symbols& symbols)
    : model_(model),
      symbols_(symbols),
      tolerance_(model.tolerance.value_or(Tolerance{})),
      state_size_(model.flow.state.size()),
      first_integral_(all_components(model.flow).size()),
      has_floors_(has_floors(model)),
      reads_time_(integrands_read_time(model)),
      least_(evaluator_of(model, {model.flow.scales.least})),
      regrowth_(evaluator_of(model, model.flow.scales.regrowth)) {}

void Accuracy::set_member() {
  least_floor_ = std::max(tiny, tolerance_.absolute * (tolerance_.scaled ? least_(symbols_.values())[0] : 1));
}

void Accuracy::begin(Trajectory& trajectory) const {
  std::fill(trajectory.floors.begin(), trajectory.floors.end(), least_floor_);
  std::fill(trajectory.peaks.begin(), trajectory.peaks.end(), tiny);
}

double Accuracy::level(const Trajectory& trajectory, const Phase& end, std::size_t i) const {
  if (!tolerance_.scaled || i >= model_.variables.size() || model_.flow.scales.vanishes_with[i].empty())
    return 1;
  double highest = 0;
  for (const std::size_t member : model_.flow.scales.vanishes_with[i])
    highest = std::max(highest, std::abs(end.point[member]) / trajectory.peaks[member]);
  return std::min(highest, 1.0);
}

double Accuracy::allowed(const Trajectory& trajectory, const Phase& end, std::size_t i) const {
  const double relative = tolerance_.relative * std::abs(end.point[component(i)]);
  if (i >= state_size_) return trajectory.floors[i] + relative;
  return std::max({relative, trajectory.floors[i] * level(trajectory, end, i), tiny});
}

double Accuracy::largest_ratio(const Trajectory& trajectory, const Phase& end, std::span<const double> errors,
                               bool stuck) const {
  double ratio = 0;
  for (std::size_t i = 0; i < first_integral_; ++i) {
    if (!std::isfinite(end.point[i])) return not_a_number;
    if (i >= state_size_) {
      const double bound = tolerance_.of_tangents * std::max(1.0, std::abs(end.point[i]));
      ratio = larger(ratio, std::max(errors[i] / bound - tolerance_.tangent_noise, errors[i] / bound / 4));
    } else {
      const bool excused = stuck && trajectory.floors[i] <= least_floor_;
      ratio =
          larger(ratio, errors[i] / std::max(allowed(trajectory, end, i), excused ? tolerance_.absolute : 0));
    }
  }
  for (std::size_t i = state_size_; i < trajectory.floors.size(); ++i) {
    const double of_mean = errors[component(i)] / allowed(trajectory, end, i);
    if (of_mean > ratio) ratio = of_mean;
  }
  return ratio;
}

double Accuracy::judge(Trajectory& trajectory, Segment& segment, std::span<const double> errors,
                       bool collapsing) {
  constexpr int patience = 2;
  const bool is_late =
      reads_time_ && std::abs(trajectory.phase.time) > 256 * std::abs(trajectory.phase.elapsed);
  const bool is_short = 512 * std::abs(segment.end().elapsed - segment.start().elapsed) <
                        std::abs(trajectory.progress.span.length());
  const int steps_between_checks = is_late && is_short ? 8 : 256;
  for (std::size_t i = 0; tolerance_.scaled && i < state_size_; ++i) {
    const double size = std::abs(trajectory.phase.point[i]);
    trajectory.floors[i] = std::max(trajectory.floors[i], tolerance_.absolute * std::min(size, 1.0));
    trajectory.peaks[i] = std::max(trajectory.peaks[i], size);
  }
  const Phase& end = segment.end();
  const double ratio = largest_ratio(trajectory, end, errors, false);
  if (!has_floors_) return ratio;

  Progress& progress = trajectory.progress;
  const bool missed = !(ratio <= 1);
  const bool routine = progress.steps > 0 && std::fmod(progress.steps, steps_between_checks) == 0;
  const bool suspect = routine || progress.doubts > patience || (missed && progress.doubts == patience);
  progress.doubts = missed ? std::min(progress.doubts + 1, patience) : 0;
  if (!suspect && !collapsing) return ratio;
  for (const bool of_time : {false, true}) {
    if (suspect && (!of_time || reads_time_) && excuse_rounding(trajectory, segment, errors, of_time))
      progress.doubts = patience + 1;
  }
  const double duration = std::abs(end.elapsed - segment.start().elapsed);
  for (std::size_t i = state_size_; collapsing && i < trajectory.floors.size(); ++i) {
    const double error = errors[component(i)], bound = allowed(trajectory, end, i);
    if (trajectory.floors[i] <= least_floor_) {
      if (error > bound) trajectory.floors[i] = 2 * error;
    } else if (duration < 0x1p-46 * std::abs(end.elapsed) && 64 * error > bound) {
      trajectory.floors[i] = not_a_number;
    }
  }
  return largest_ratio(trajectory, end, errors, collapsing);
}

std::vector<double> Accuracy::rounding_bounds_of(Segment& segment, std::span<const double> explained,
                                                 bool of_time) {
  if (!rounding_) rounding_ = rounding_of_rates(model_);
  const double margin = std::ldexp(1.0, std::max(4, model_.method.scheme.order / 2));
  std::vector<double> bounds(explained.size(), not_a_number);
  for (const Phase* phase : std::array<const Phase*, 2>{&segment.start(), &segment.end()}) {
    const std::span<const double> symbols = symbols_.at(*phase).first(model_.graph.symbol_count());
    std::vector<double> values(symbols.begin(), symbols.end());
    for (std::size_t i = 0; i < state_size_; ++i)
      values.push_back((of_time ? 0 : std::abs(phase->point[i])) + explained[i] / half_epsilon);
    values.push_back(of_time ? std::abs(phase->time) : 0);
    const std::span<const double> of_rates = (*rounding_)(values);
    for (std::size_t i = 0; i < bounds.size(); ++i)
      bounds[i] = std::fmin(bounds[i], margin * half_epsilon * std::abs(segment.length()) * of_rates[i] /
                                           (1 + segment.damping()[component(i)]));
  }
  return bounds;
}

bool Accuracy::excuse_rounding(Trajectory& trajectory, Segment& segment, std::span<const double> errors,
                               bool of_time) {
  if (model_.graph.size() > Graph::max_size / 16) return false;  // The bounds might not fit in a graph.
  const Phase& end = segment.end();
  std::vector<double> explained(trajectory.floors.size());
  bool mattered = false, more = true;
  for (int round = 0; round < 8 && more; ++round) {
    const std::vector<double> bounds = rounding_bounds_of(segment, explained, of_time);
    more = false;
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      const double error = errors[component(i)];
      if (!(error > 0 && 4 * error <= bounds[i] && std::isfinite(bounds[i]))) continue;
      more = more || explained[i] == 0;
      explained[i] = error;
      double floor = std::min(256 * error, bounds[i]);
      if (i < state_size_) {
        const double size = std::max(std::abs(segment.start().point[i]), std::abs(end.point[i]));
        floor = size <= 16 * bounds[i] ? 4 * bounds[i]
                                       : std::min(floor, of_time ? 1e-4 * size : tolerance_.absolute);
      }
      if (!(floor > allowed(trajectory, end, i) && level(trajectory, end, i) > 0)) continue;
      trajectory.floors[i] = floor / level(trajectory, end, i);
      mattered = true;
    }
  }
  return mattered;
}

void Accuracy::accept(Trajectory& trajectory, Phase& end) const {
  for (std::size_t i = state_size_; has_floors_ && i < trajectory.floors.size(); ++i) {
    trajectory.floors[i] += tolerance_.relative * std::abs(end.point[component(i)]);
    if (!std::isfinite(trajectory.floors[i])) end.point[component(i)] = not_a_number;
  }
}

bool Accuracy::has_lost_a_population(Trajectory& trajectory, Segment& segment) {
  constexpr double brink = 1e4 * tiny;
  const Phase& end = segment.end();
  bool lost = false;
  for (std::size_t v = 0; v < model_.variables.size(); ++v) {
    double& depth = trajectory.depths[v];
    if (trajectory.peaks[v] <= brink || !(std::abs(end.point[v]) < brink || depth > 0)) continue;
    depth -= (end.elapsed - segment.start().elapsed) * regrowth_(symbols_.at(end))[v];
    lost = lost || depth < 0;
  }
  return lost;
}

}  // namespace twinleap::reference
