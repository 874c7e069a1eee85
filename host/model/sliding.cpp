// Filippov's (1988) rates, for an orbit that both sides of a switch push toward it.
#include <algorithm>
#include <numeric>

#include "model/switches.hpp"

namespace twinleap {

void SwitchFinder::allow_sliding(std::vector<Expr>& rates) {
  int number = 0;
  for (const std::vector<std::size_t>& group : sliding_groups(rates)) slide_on(group, number++, rates);
}

Expr SwitchFinder::slope_along(Expr value, std::span<const Expr> rates) {
  return along_orbit(model_, {&value, 1}, rates.first(model_.variables.size())).front();
}

/// Two switches interact when one rate, or the slope of either, reads both modes.
std::vector<std::vector<std::size_t>> SwitchFinder::sliding_groups(std::span<const Expr> rates) {
  std::vector<std::size_t> sliders;
  std::vector<Expr> meetings(rates.begin(), rates.end());
  for (std::size_t j = 0; j < surfaces_.size(); ++j) {
    if (!surfaces_[j].cuts || !surfaces_[j].jumps || surfaces_[j].of_time) continue;
    const Expr slope = slope_along(surfaces_[j].value, rates);
    if (!graph_.depends_on(slope, {&surfaces_[j].mode, 1})) continue;
    sliders.push_back(j);
    meetings.push_back(slope);
  }
  std::vector<std::size_t> labels(sliders.size());
  std::iota(labels.begin(), labels.end(), 0);
  for (const Expr meeting : sliders.size() > 1 ? meetings : std::vector<Expr>{}) {
    const std::vector<Expr> nodes = graph_.reachable({&meeting, 1});
    std::optional<std::size_t> joined;
    for (std::size_t k = 0; k < sliders.size(); ++k) {
      if (std::count(nodes.begin(), nodes.end(), surfaces_[sliders[k]].mode) == 0) continue;
      const std::size_t label = labels[k];
      if (!joined) joined = label;
      std::replace(labels.begin(), labels.end(), label, *joined);
    }
  }
  std::vector<std::vector<std::size_t>> groups(sliders.size());
  for (std::size_t k = 0; k < sliders.size(); ++k) groups[labels[k]].push_back(sliders[k]);
  std::erase_if(groups, [](const auto& group) { return group.empty(); });
  return groups;
}

Expr SwitchFinder::held_level(const Surface& surface) {
  if (surface.knots >= 0) return data_entry(graph_, surface.knots, surface.mode);
  return surface.is_floor ? surface.mode : Expr{};
}

/// A surface that fixes one variable, like v = 0, holds it exactly. So a stuck block does not creep by
/// rounding.
void SwitchFinder::pin(Expr value, const Surface& surface, const std::vector<bool>& unswitched,
                       std::vector<Expr>& rates) {
  const Node node = graph_[value];
  const bool is_difference = node.op == Op::subtract;
  const bool reversed = is_difference && !surface.is_floor && !changes_(node.args[0]);
  const bool shifted = reversed || (is_difference && !changes_(node.args[1]));
  const Expr symbol = shifted ? node.args[reversed ? 1 : 0] : value, flag = surface.sliding.value();
  const std::vector<Expr> symbols = of_variables(model_, &Variable::symbol);
  const auto variable = std::find(symbols.begin(), symbols.end(), symbol);
  if (variable == symbols.end()) return;
  const Expr level = graph_.add(shifted ? node.args[reversed ? 0 : 1] : Expr{}, held_level(surface));
  const Expr held = graph_.apply(Op::select, flag, level, symbol);
  const std::vector<Expr> pinned = graph_.substitute(rates, {&symbol, 1}, {&held, 1});
  // A rate that switches may divide by the variable, as v/abs(v) does.
  for (std::size_t i = 0; i < rates.size(); ++i) rates[i] = unswitched[i] ? pinned[i] : rates[i];
  Expr& own = rates[variable - symbols.begin()];
  own = graph_.apply(Op::select, flag, {}, own);
}

/// While it slides, a floor's mode is the level, and a sign's is 0.
void SwitchFinder::slide_on(const std::vector<std::size_t>& group, int number, std::vector<Expr>& rates) {
  Graph& g = graph_;
  const auto choose = [&](Expr condition, Expr yes, Expr no) {
    return g.apply(Op::select, condition, yes, no);
  };
  std::vector<Expr> symbols, modes_above, modes_below, flags;
  Expr slides;
  for (const std::size_t j : group) {
    const Surface& surface = surfaces_[j];
    const Expr flag = flags.emplace_back(g.new_symbol());
    slides = g.add(slides, flag);
    symbols.push_back(surface.mode);
    modes_above.push_back(surface.is_floor ? surface.mode : g.add(surface.mode, flag));
    modes_below.push_back(g.subtract(surface.mode, flag));
  }
  const std::vector<Expr> above = g.substitute(rates, symbols, modes_above);
  const std::vector<Expr> below = g.substitute(rates, symbols, modes_below);
  Expr slope_above, slope_below;
  std::vector<Expr> raw_values;
  std::vector<bool> unswitched;
  for (std::size_t i = 0; i < rates.size(); ++i) unswitched.push_back(above[i] == below[i]);
  for (std::size_t k = 0; k < group.size(); ++k) {
    Surface& surface = surfaces_[group[k]];
    slope_above = choose(flags[k], slope_along(surface.value, above), slope_above);
    slope_below = choose(flags[k], slope_along(surface.value, below), slope_below);
    raw_values.push_back(surface.value);
    surface.value = choose(flags[k], held_level(surface), surface.value);
    surface.sliding = flags[k];
    surface.group = number;
  }
  const Expr contrast = g.subtract(slope_below, slope_above);
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (unswitched[i]) continue;
    const Expr weighted = g.subtract(g.multiply(slope_below, above[i]), g.multiply(slope_above, below[i]));
    rates[i] = choose(contrast, g.divide(weighted, contrast), above[i]);
  }
  for (std::size_t k = 0; k < group.size(); ++k) pin(raw_values[k], surfaces_[group[k]], unswitched, rates);
  const Expr direction = g.apply(Op::sign, g.subtract(model_.until, model_.from));
  for (const int side : {1, -1}) {
    const Expr push = g.multiply(direction, side > 0 ? g.negate(slope_above) : slope_below);
    Surface& hold = surfaces_[add_surface(choose(slides, push, g.constant(1)), Reader::observer)];
    hold.cuts = true;
    hold.group = number;
    hold.holds_side = side;
  }
}

}  // namespace twinleap
