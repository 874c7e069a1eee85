#pragma once

#include <optional>

#include "model/model.hpp"

namespace twinleap {

/// A member on its way.
struct LiveMember {
  std::uint64_t member = 0;
  double steps = 0, time = 0;
  std::vector<double> variables;
};

/// The time in which the fastest part of the state decays, if steps of this length are about that short while
/// the orbit itself hardly moves in one. Such steps are set by stability, and not by the tolerance.
/// Nothing when the method copes with stiffness.
std::optional<double> stiff_decay_time(const Model& model, const LiveMember& at, double step);

/// Whether the state differs by much more than the tolerance allows a step to err.
bool has_moved(const Tolerance& tolerance, const LiveMember& before, const LiveMember& after);

}  // namespace twinleap
