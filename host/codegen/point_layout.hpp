#pragma once

#include <vector>

#include "model/model.hpp"

namespace twinleap {

/// Where the flow's components lie in a kernel's point: the state's moving ones, coordinates first, and then
/// each tangent vector in the same way.
struct PointLayout {
  /// With `may_spread`, the vectors go to several threads if one could not keep them in its registers.
  PointLayout(const Model& model, bool may_spread);

  struct Entry {
    const Component* component;
    std::size_t rate;  ///< Its place among the roots of optimise_flow.
  };

  /// -1 for a conserved variable, which is one of the trajectory's constants.
  int place_of(Expr symbol) const;

  /// Such a point lives in memory. Unrolling its loops would cost much compile time, and gain little.
  bool is_large() const { return entries.size() > 48; }

  /// Which of Flow::varied a component of a tangent vector belongs to.
  std::size_t variable_at(std::size_t component) const {
    return entries[state_size + component].rate - first_tangent_rate;
  }
  /// The first tangent vector's symbols; and formulas for each variable, in the same order. A parameter that
  /// has none gets 0.
  std::vector<Expr> tangent_symbols() const;
  std::vector<Expr> in_tangent_order(std::span<const Expr> of_variables) const;

  std::vector<Entry> entries;
  std::size_t state_size = 0, state_coordinates = 0, tangent_size = 0, tangent_coordinates = 0;
  std::size_t first_tangent_rate = 0;
  std::size_t threads = 1, tangents = 0;  ///< Of a member, and of each of its threads.
};

}  // namespace twinleap
