#pragma once

#include "algebra/rounding.hpp"

namespace twinleap {

/// What a job tells of the places that its trajectories visit.
struct Whereabouts {
  std::vector<double>
      starts;         ///< By symbol number: values that they may begin with; NaN where none is known.
  Program relations;  ///< Sums whose terms are of like size, for Balance.
};

struct GuardPoint {
  std::vector<double> symbols;
  bool ordinary = false;  ///< Nothing here is likely to be singular or out of range.
};

/// Seeded points at which a rewriting is likely to go wrong if it does anywhere: of every sign and size, at
/// the ends of the formulas' range, and near the zeros of their sums and divisors.
std::vector<GuardPoint> guard_points(const Program& written, const Arithmetic& arithmetic,
                                     const Whereabouts& whereabouts);

}  // namespace twinleap
