#pragma once

#include "check/sample.hpp"

namespace twinleap::check_detail {

/// Points of one member on the reference back end, in the run's order.
struct Orbit {
  std::uint64_t member = 0;
  double steps = 0;
  /// Each has a value for every symbol. Tangent vectors are those of the start, and a symbol that takes whole
  /// numbers goes through -1, 0 and 1. Empty for a member that did not start.
  std::vector<std::vector<double>> points;
};

std::vector<Orbit> reference_orbits(const Model& model, const Members& members, const CheckOptions& options);

/// The rates that the kernels compute, against the written ones.
CheckOfRates compare_rates(const Model& model, std::span<const Orbit> orbits, const CheckOptions& options);

/// For each of cell_names, what a difference is measured against when the value itself is smaller: the size
/// that the cell, or what its rounding comes from, reaches on the orbit, and at most 1.
std::vector<double> cell_scales(const Model& model, const Orbit& orbit);

}  // namespace twinleap::check_detail
