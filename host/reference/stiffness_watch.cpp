#include "reference/stiffness_watch.hpp"

#include "formula/derivative.hpp"
#include "model/stiffness.hpp"

namespace twinleap::reference {
namespace {

Evaluator linearised_rates(const Model& model) {
  Graph graph = model.graph;
  std::vector<Expr> symbols, roots, direction;
  for (const Component& component : model.flow.state) {
    symbols.push_back(component.symbol);
    roots.push_back(component.rate);
    direction.push_back(graph.new_symbol());
  }
  roots = with_time_of_state(model, graph, roots);
  for (const Expr change : directional_derivative(graph, roots, symbols, direction)) roots.push_back(change);
  return {graph, roots};
}

}  // namespace

double StiffnessWatch::reach(const Trajectory& trajectory, Segment& segment, bool if_slow) {
  if (!linearised_) linearised_ = linearised_rates(model_);
  const Phase& end = segment.end();
  const std::size_t size = model_.flow.state.size(), first = model_.graph.symbol_count();
  const std::span<const double> symbols = symbols_.at(end).first(first);
  std::vector<double> values(symbols.begin(), symbols.end()), allowed;
  for (std::size_t i = 0, moving = 0; i < size; ++i) {
    allowed.push_back(accuracy_.allowed(trajectory, end, i));
    const bool moves = !model_.flow.state[i].conserved;
    values.push_back(moves ? allowed[i] * (static_cast<double>(++moving * 633 % 1024) - 500) / 512 : 0);
  }
  const double most_bend = slow_bend(model_.tolerance.value_or(Tolerance{}));
  double logarithm = 0;
  for (int round = 0; round < 8; ++round) {
    const std::span<const double> results = (*linearised_)(values);
    double growth = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const double bend = end.point[i] - segment.start().point[i] - segment.length() * results[i];
      if (if_slow && std::abs(bend) > most_bend * allowed[i]) return 0;
      growth = std::max(growth, std::abs(results[size + i]) / allowed[i]);
    }
    if (growth == 0) return 0;
    for (std::size_t i = 0; i < size; ++i) values[first + i] = results[size + i] / growth;
    if (round >= 4) logarithm += std::log(growth) / 4;
  }
  return std::abs(segment.length()) * std::exp(logarithm);
}

void StiffnessWatch::send_back(Trajectory& trajectory) const {
  if (!watches_stiffness(model_)) return;
  Stiffness& state = trajectory.progress.stiffness;
  state.is_over = false;
  state.pause = std::clamp(2 * state.pause, 256.0, 4096.0);
  state.next_look = trajectory.progress.steps + state.pause;
}

void StiffnessWatch::look(Trajectory& trajectory, Segment& segment, bool has_room) {
  Progress& progress = trajectory.progress;
  Stiffness& state = progress.stiffness;
  const double earlier_steps = progress.steps - 1;
  if (!watches_stiffness(model_) || earlier_steps < state.next_look) return;
  double wait = 32;
  if (state.is_over) {
    state.is_over = reach(trajectory, segment, false) > 4;
    state.pause = state.is_over ? 16 : std::min(2 * state.pause, 4096.0);
    if (!state.is_over) wait = state.pause;
  } else {
    const double elapsed = segment.end().elapsed;
    const double steps_left = (progress.span.length() - elapsed) / (elapsed - segment.start().elapsed);
    const bool is_stiff =
        has_room && steps_left > (state.has_gone_over ? 64 : 2048) && reach(trajectory, segment, true) > 1;
    state.signs = is_stiff ? state.signs + 1 : 0;
    if (state.signs == 3) {
      state.signs = 0;
      state.is_over = state.has_gone_over = true;
    } else if (state.has_gone_over) {
      wait = is_stiff ? 8 : state.pause;
    } else if (!is_stiff) {
      wait = std::max(256.0, earlier_steps / 8);
    }
  }
  state.next_look = earlier_steps + wait;
}

}  // namespace twinleap::reference
