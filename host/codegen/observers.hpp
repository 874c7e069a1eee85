#pragma once

#include <set>
#include <string>
#include <vector>

#include "codegen/declarations.hpp"

namespace twinleap {

/// A job's measures and events, as types of kernels/measures and kernels/events.
struct Observers {
  Observers(const Model& model, const PointLayout& layout, Declarations& declarations);

  std::set<std::string_view> headers;  ///< Of kernels/measures.
  std::vector<std::string> measures;
  std::vector<Expr> integrands;  ///< Of the means that the method integrates.
  std::vector<std::string> timers, listeners, events, stops;
  std::size_t schedules = 0, kept_rows = 0, notes = 0;
};

}  // namespace twinleap
