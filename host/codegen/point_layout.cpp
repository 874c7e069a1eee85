#include "codegen/point_layout.hpp"

#include <algorithm>

namespace twinleap {

namespace {

/// Each thread repeats the state's arithmetic, which pays only if it ends the spilling or halves it.
std::size_t threads_for_tangents(const Model& model, std::size_t state_size) {
  constexpr std::size_t warp = 32;
  const std::size_t fitting = model.method.scheme.tableau != nullptr ? 10 : 16;
  const std::size_t vectors = model.flow.tangents.size();
  const auto places = [&](std::size_t threads) {
    return state_size + (vectors + threads - 1) / threads * model.flow.varied.size();
  };
  std::size_t threads = 1;
  while (places(threads) > fitting && threads < std::min(vectors, warp)) threads *= 2;
  return places(threads) <= fitting || 2 * places(threads) <= places(1) ? threads : 1;
}

}  // namespace

PointLayout::PointLayout(const Model& model, bool may_spread) {
  const std::vector<Component>& state = model.flow.state;
  // C++ has no empty arrays, so a system at rest carries its variables all the same.
  const bool at_rest =
      std::all_of(state.begin(), state.end(), [](const Component& c) { return c.conserved; });
  std::size_t first_rate = 0;
  const auto append = [&](const std::vector<Component>& components) {
    std::size_t coordinates = 0;
    for (const Side side : {Side::coordinate, Side::momentum}) {
      for (std::size_t i = 0; i < components.size(); ++i) {
        if (components[i].side != side || (components[i].conserved && !at_rest)) continue;
        entries.push_back({&components[i], first_rate + i});
        coordinates += side == Side::coordinate ? 1 : 0;
      }
    }
    first_rate += components.size();
    return coordinates;
  };
  state_coordinates = append(state);
  state_size = entries.size();
  first_tangent_rate = first_rate;
  if (may_spread) threads = threads_for_tangents(model, state_size);
  tangents = (model.flow.tangents.size() + threads - 1) / threads;
  for (const std::vector<Component>& tangent : std::span(model.flow.tangents).first(tangents)) {
    tangent_coordinates = append(tangent);
    tangent_size = tangent.size();
  }
}

int PointLayout::place_of(Expr symbol) const {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const Entry& entry) { return entry.component->symbol == symbol; });
  return found == entries.end() ? -1 : static_cast<int>(found - entries.begin());
}

std::vector<Expr> PointLayout::tangent_symbols() const {
  std::vector<Expr> symbols(tangent_size);
  for (std::size_t i = 0; i < tangent_size; ++i) symbols[i] = entries[state_size + i].component->symbol;
  return symbols;
}

std::vector<Expr> PointLayout::in_tangent_order(std::span<const Expr> of_variables) const {
  std::vector<Expr> ordered(tangent_size);
  for (std::size_t i = 0; i < tangent_size; ++i) {
    if (variable_at(i) < of_variables.size()) ordered[i] = of_variables[variable_at(i)];
  }
  return ordered;
}

}  // namespace twinleap
