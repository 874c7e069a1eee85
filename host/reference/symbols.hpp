#pragma once

#include "formula/evaluator.hpp"
#include "reference/trajectory.hpp"

namespace twinleap::reference {

/// The values that formulas read.
class Symbols {
 public:
  explicit Symbols(const Model& model) : model_(model), values_(model.graph.symbol_count() + 1) {
    for (const Component& component : all_components(model.flow))
      components_.push_back(model.graph[component.symbol].symbol);
    // The integrals have no symbols, and share a spare value.
    components_.resize(components_.size() + integrated_means(model).size(), model.graph.symbol_count());
  }

  void set_member(std::uint64_t member) {
    for (const Input& input : model_.ensemble.inputs) set(input.symbol, input.value(member));
  }
  void set(Expr symbol, double value) { values_[model_.graph[symbol].symbol] = value; }
  void set_modes(const Trajectory& trajectory) {
    const std::vector<Surface>& surfaces = model_.flow.watch.surfaces;
    for (std::size_t j = 0; j < surfaces.size(); ++j) {
      set(surfaces[j].mode, trajectory.modes[j]);
      if (const auto sliding = surfaces[j].sliding) set(*sliding, trajectory.sliding[j]);
    }
  }
  void set_component(std::size_t i, double value) { values_[components_[i]] = value; }

  std::span<const double> values() const { return values_; }
  /// The values, with the time and the projected point of a phase.
  std::span<const double> at(const Phase& phase) {
    for (std::size_t i = 0; i < components_.size(); ++i) set_component(i, phase.point[i]);
    set(model_.time, phase.time);
    return values_;
  }

 private:
  const Model& model_;
  std::vector<double> values_;
  std::vector<std::uint32_t> components_;
};

inline Evaluator evaluator_of(const Model& model, const std::vector<Expr>& roots) {
  return {model.graph, roots};
}

template <class Item>
Evaluator evaluator_of_each(const Model& model, const std::vector<Item>& items, Expr Item::*formula) {
  std::vector<Expr> roots;
  roots.reserve(items.size());
  for (const Item& item : items) roots.push_back(item.*formula);
  return evaluator_of(model, roots);
}

}  // namespace twinleap::reference
