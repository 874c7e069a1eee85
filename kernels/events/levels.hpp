// The levels of a surface that has many: the whole numbers of a floor, or the knots of a table.
// In mode k, the value lies between the levels k and k + 1.
#pragma once

#include "kernels/trajectory.hpp"

namespace twinleap::kernels {

template <class Job, class Real>
TWINLEAP_INLINE Real level_of(const Trajectory<Job, Real>& x, int j, Real number) {
  if constexpr (Job::reads_data) {
    if (const int knots = Job::surface(j).knots; knots >= 0) return data_entry(x.data[knots], number);
  }
  return number;
}

/// The mode that surface j has at this value.
template <class Job, class Real>
TWINLEAP_INLINE Real mode_for(const Trajectory<Job, Real>& x, int j, Real value) {
  const SurfaceKind kind = Job::surface(j);
  if constexpr (Job::reads_data) {
    if (kind.knots >= 0) return data_piece_near(x.data[kind.knots], value, x.mode[j]);
  }
  return kind.is_floor ? floor(value) : sign(value);
}

/// The number of the level that is nearest to a value, which has the mode `own`.
template <class Job, class Real>
TWINLEAP_INLINE Real nearest_level(const Trajectory<Job, Real>& x, int j, Real value, Real own) {
  if (Job::surface(j).knots < 0) return floor(value + Real(0.5));
  const Real next = own + Real(1);
  return where(level_of(x, j, next) - value < value - level_of(x, j, own), next, own);
}

}  // namespace twinleap::kernels
