#pragma once

#include "reference/trajectory.hpp"

namespace twinleap::reference {

/// Keeps a trajectory's tangent vectors orthonormal, and reads the chaos indicators from their growth.
class Tangents {
 public:
  explicit Tangents(const Model& model);

  /// Modified Gram-Schmidt, in place.
  void orthonormalise(Phase& phase);
  /// Combines a later phase's vectors as the last orthonormalise did, as if they had started from its result.
  void follow(Phase& later) const;

  void begin(Trajectory& trajectory) const;
  /// Takes in the last orthonormalise, which ended the stretch from `before` to `after` of measured time.
  void accumulate(Trajectory& trajectory, double before, double after) const;
  double value(const Trajectory& trajectory, const Measure& measure);

 private:
  std::span<double> vector(Phase& phase, std::size_t v) const {
    return {phase.point.data() + first_ + v * dimension_, dimension_};
  }
  double factor(std::size_t row, std::size_t column) const { return factors_[column * count_ + row]; }

  std::size_t first_, dimension_, count_;
  std::vector<double> factors_;  ///< The triangular factor R, column after column.
  std::vector<double> sorted_;
};

}  // namespace twinleap::reference
