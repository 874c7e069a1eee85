#include "check/orbits.hpp"

#include <algorithm>
#include <cmath>

#include "algebra/rounding.hpp"
#include "formula/evaluator.hpp"
#include "text/format.hpp"

namespace twinleap::check_detail {
namespace {

/// In the order of optimise_flow's roots.
std::vector<Component> all_components(const Model& model) {
  std::vector<Component> all = model.flow.state;
  for (const auto& tangent : model.flow.tangents) all.insert(all.end(), tangent.begin(), tangent.end());
  return all;
}

std::vector<Expr> part_of_each(std::span<const Component> components, Expr Component::*part) {
  std::vector<Expr> parts;
  for (const Component& component : components) parts.push_back(component.*part);
  return parts;
}

std::string rate_name(const Model& model, std::size_t root) {
  const std::size_t count = model.variables.size(), state = model.flow.state.size();
  if (root < count) return fmt::format("'{}'", model.variables[root].name);
  if (root < state) return root == model.flow.elapsed ? "the time" : "the energy";
  return fmt::format("'{}' in a tangent vector",
                     model.variables.at((root - state) % model.flow.varied.size()).name);
}

/// The time and the variables at even times, in place of the job's recordings.
Model with_even_samples(Model model) {
  constexpr double intervals = 64;
  Graph& graph = model.graph;
  const Expr every = graph.divide(graph.subtract(model.until, model.from), graph.constant(intervals));
  Recording samples{.schedule = {model.from, graph.apply(Op::select, every, every, graph.constant(1))}};
  for (const Variable& variable : model.variables)
    samples.columns.push_back({variable.name, variable.symbol});
  model.recordings = {samples};
  return model;
}

/// For each of cell_names, a formula of the cell's size; 1 where none is known.
std::vector<Expr> cell_formulas(const Model& model, Expr one) {
  std::vector<Expr> cells{model.time};
  for (const Variable& variable : model.variables) cells.push_back(variable.symbol);
  for (const Measure& measure : model.measures)
    cells.push_back(
        measure.kind->input == MeasureType::Input::formula && !measure.kind->at_end ? measure.formula : one);
  for (const Recording& recording : model.recordings) {
    cells.insert(cells.end(), {one, model.time});
    for (const NamedFormula& column : recording.columns) cells.push_back(column.formula);
  }
  return cells;
}

}  // namespace

std::vector<Orbit> reference_orbits(const Model& model, const Members& members, const CheckOptions& options) {
  const std::vector<Outcome> outcomes =
      run_on_reference(with_even_samples(model), members, options, Points::kept);
  const std::vector<Component> components = all_components(model);
  Evaluator initial(model.graph, part_of_each(components, &Component::initial));
  const Arithmetic arithmetic = arithmetic_of(model);
  const auto number = [&](Expr symbol) { return model.graph[symbol].symbol; };
  const std::size_t width = 1 + model.variables.size();

  std::vector<Orbit> orbits;
  for (std::size_t i = 0; i < members.size(); ++i) {
    Orbit& orbit = orbits.emplace_back(Orbit{members[i], outcomes[i].steps});
    if (!(orbit.steps > 0)) continue;
    std::vector<double> point(model.graph.symbol_count()), rows = outcomes[i].points;
    for (const Input& input : model.ensemble.inputs) point[number(input.symbol)] = input.value(members[i]);
    const std::span<const double> start = initial(point);
    for (std::size_t c = 0; c < components.size(); ++c) point[number(components[c].symbol)] = start[c];
    rows.insert(rows.end(), outcomes[i].cells.data(), outcomes[i].cells.data() + width);  // it may end early
    for (std::size_t row = 0; row < rows.size() / width; ++row) {
      point[number(model.time)] = rows[row * width];
      for (std::size_t v = 1; v < width; ++v)
        point[number(model.variables[v - 1].symbol)] = rows[row * width + v];
      for (std::uint32_t s = 0; s < point.size(); ++s)
        if (arithmetic.is_whole(s)) point[s] = std::floor(3 * kernels::random_fraction(s, row)) - 1;
      orbit.points.push_back(point);
    }
  }
  return orbits;
}

CheckOfRates compare_rates(const Model& model, std::span<const Orbit> orbits, const CheckOptions& options) {
  constexpr double allowed_loss = 1024;  // well above the optimiser's own bound, which holds on a sample only
  const Arithmetic arithmetic = arithmetic_of(model);
  const Program written = extract_program(model.graph, part_of_each(all_components(model), &Component::rate));
  const Program optimised = options.optimise(model);
  const RoundingModel expected_at(written, arithmetic), found_at(optimised, arithmetic);
  const auto is_finite = [](Uncertain x) { return std::isfinite(x.value); };
  CheckOfRates result;
  double worst_loss = 0;
  for (const Orbit& orbit : orbits) {
    if (options.poll) options.poll();
    for (const std::vector<double>& point : orbit.points) {
      const std::vector<Uncertain> expected = expected_at(point), found = found_at(point);
      if (!std::all_of(expected.begin(), expected.end(), is_finite)) continue;
      ++result.points;
      for (std::size_t r = 0; r < expected.size(); ++r) {
        if (is_finite(found[r]) && is_as_accurate(found[r], expected[r], allowed_loss)) continue;
        const double error = is_finite(found[r])
                                 ? std::max(found[r].error, std::abs(found[r].value - expected[r].value))
                                 : HUGE_VAL;
        if (result.fault && !(error > worst_loss * expected[r].error)) continue;
        worst_loss = error / expected[r].error;
        result.fault = {orbit.member, rate_name(model, r), point[model.graph[model.time].symbol], error,
                        expected[r].error};
      }
    }
  }
  return result;
}

std::vector<double> cell_scales(const Model& model, const Orbit& orbit) {
  Graph graph = model.graph;
  std::vector<Expr> formulas = cell_formulas(model, graph.constant(1));
  const std::size_t cells = formulas.size(), first = RowLayout::first_variable;
  std::vector<double> scales(cells);
  if (!orbit.points.empty()) {
    for (const Variable& variable : model.variables) formulas.push_back(variable.rate);
    const Program program = extract_program(graph, formulas);
    const Arithmetic arithmetic = arithmetic_of(model);
    const RoundingModel values(program, arithmetic);
    const std::uint32_t time = graph[model.time].symbol;
    const double step = std::abs(orbit.points.back()[time] - orbit.points.front()[time]) / orbit.steps;
    const auto take_in = [&](std::span<const double> point) {
      const std::vector<Uncertain> found = values(point);
      for (std::size_t f = 0; f < found.size(); ++f) {
        const double size = found[f].error / arithmetic.epsilon() * (f < cells ? 1 : step);
        double& scale = scales[f < cells ? f : first + f - cells];
        if (std::isfinite(size)) scale = std::max(scale, size);
      }
    };
    for (const std::vector<double>& point : orbit.points) take_in(point);
    // A variable that is only the rounding of its rate hands that rounding on to those that it drives.
    std::vector<double> raised = orbit.points.back();
    for (std::size_t v = 0; v < model.variables.size(); ++v) {
      double& x = raised[graph[model.variables[v].symbol].symbol];
      if (std::abs(x) < std::sqrt(arithmetic.epsilon()) * scales[first + v]) x = scales[first + v];
    }
    take_in(raised);
  }
  for (double& scale : scales) scale = scale > 0 ? std::min(scale, 1.0) : 1;
  return scales;
}

}  // namespace twinleap::check_detail
