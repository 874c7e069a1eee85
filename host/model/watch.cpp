#include <algorithm>

#include "formula/derivative.hpp"
#include "formula/rounding.hpp"
#include "model/switches.hpp"

namespace twinleap {

std::vector<Expr> watch_observers(Model& model, SwitchFinder& switches) {
  using Reader = SwitchFinder::Reader;
  Watch& watch = model.flow.watch;
  for (const Stop& stop : model.stops) watch.stops.push_back(switches.freeze(stop.holds, Reader::observer));
  for (const Event& event : model.events) {
    const Reader reader = event.set.empty() ? Reader::observer : Reader::event;
    watch.of_events.push_back(
        switches.add_surface(switches.freeze(event.crossing.surface, reader), reader, event.periodic));
  }
  for (std::size_t r = 0; r < model.recordings.size(); ++r) {
    if (const auto& crossing = model.recordings[r].crossing) {
      const Expr surface = switches.freeze(crossing->surface, Reader::observer);
      watch.of_recordings[r] = switches.add_surface(surface, Reader::observer);
    }
  }
  std::vector<Expr> observed;
  std::map<Expr, std::size_t> of_slopes;
  for (std::size_t m = 0; m < model.measures.size(); ++m) {
    Measure& measure = model.measures[m];
    if (!measure.kind->turns) continue;
    const bool cuts = measure.kind->input == MeasureType::Input::formula && can_cut_steps(model.method) &&
                      can_jump(model, measure.formula);
    observed.push_back(switches.freeze(measure.formula, cuts ? Reader::rates : Reader::observer));
    measure.two_sided =
        cuts ? std::optional(switches.made_safe(observed.back(), measure.formula)) : std::nullopt;
    const Expr slope = measure.derivatives[0] =
        along_orbit(model, {&observed.back(), 1}, model.flow.rates).front();
    measure.derivatives[1] = along_orbit(model, {&slope, 1}, model.flow.rates).front();
    if (!of_slopes.contains(slope)) of_slopes[slope] = switches.add_surface(slope, Reader::observer);
    watch.of_measures[m] = of_slopes[slope];
  }
  for (const auto* observers : {&watch.of_recordings, &watch.of_measures}) {
    for (const auto& entry : *observers) watch.surfaces[entry.second].only_observed = true;
  }
  // The steps resolve the rates, so a slope brings no features beyond those of its formula.
  for (std::size_t j = 0; j < watch.surfaces.size(); ++j) {
    const auto slope = of_slopes.find(watch.surfaces[j].value);
    if (slope == of_slopes.end() || slope->second != j) observed.push_back(watch.surfaces[j].value);
  }
  return observed;
}

void differentiate_watch(Model& model) {
  Graph& graph = model.graph;
  Flow& flow = model.flow;
  const Expr pace = flow.pace.value_or(graph.constant(1));
  std::vector<Expr> symbols = of_variables(model, &Variable::symbol), values, measures;
  for (const Surface& surface : flow.watch.surfaces) values.push_back(surface.value);
  for (const Measure& measure : model.measures) measures.push_back(measure.symbol);
  Readers reads_measures(graph, measures), changes(graph, changing_symbols(model));

  std::vector<Expr> shifts(values.size());
  if (!flow.tangents.empty()) {
    std::vector<Expr> w;
    for (const Component& component : flow.tangents[0]) w.push_back(component.symbol);
    shifts = directional_derivative(graph, values, flow.varied, w);
  }
  symbols.push_back(model.time);
  const std::vector<Expr> roundings = values.empty() ? values : rounding_bounds(graph, values, symbols);
  for (const Feature& feature : flow.watch.features) values.push_back(feature.value);
  const std::vector<Expr> slopes = along_orbit(model, values, flow.rates);
  std::size_t j = 0;
  for (Surface& surface : flow.watch.surfaces) {
    surface.slope = graph.multiply(pace, slopes[j]);
    surface.rounding = roundings[j];
    surface.smooth = !reads_measures(surface.value);
    if (surface.knots >= 0 && surface.cuts) {
      surface.aim = changes(surface.slope) ? 2 : 1;
      // A knot at 0 has no rounding of its own, by which to tell that an orbit only trembles on it.
      const int inverse_widths = function_with_edges(model.data, surface.knots).inverse_widths;
      const Expr least =
          graph.divide(graph.constant(0x1p-20), data_entry(graph, inverse_widths, surface.mode));
      surface.rounding = graph.add(surface.rounding, least);
    }
    if (surface.jumps) surface.delay = graph.negate(graph.divide(shifts[j], slopes[j]));
    ++j;
  }
  for (Feature& feature : flow.watch.features) feature.slope = graph.multiply(pace, slopes[j++]);
}

}  // namespace twinleap
