#pragma once

#include "reference/trajectory.hpp"

namespace twinleap::reference {

/// Keeps each set of a trajectory's tangent vectors orthonormal, and their growth on record.
class Tangents {
 public:
  explicit Tangents(const Model& model);

  /// Modified Gram-Schmidt, in place. A jump may leave only rounding of a vector: its length is then 0, and a
  /// new one takes its place. The vector of a sensitivity is only ever scaled down.
  void orthonormalise(Phase& phase, bool after_jump = false);
  /// Combines a later phase's vectors as the last orthonormalise did, as if they had started from its result.
  void follow(Phase& later) const;

  /// Puts the Jacobian's vectors on the axes.
  void restart_jacobian(Phase& phase) const;
  /// The measures start at this phase.
  void begin(Trajectory& trajectory, Phase& opening) const;
  /// Takes in the last orthonormalise.
  void accumulate(Trajectory& trajectory) const;
  /// How much the first vector had grown by then.
  double first_stretch() const { return count_ == 0 ? 1 : factor(0, 0); }
  /// The same of vector v, at right angles to those before it.
  double stretch(std::size_t v) const { return factor(v, v); }

 private:
  std::span<double> vector(Phase& phase, std::size_t v) const {
    return {phase.point.data() + first_ + v * dimension_, dimension_};
  }
  double factor(std::size_t row, std::size_t column) const { return factors_[column * count_ + row]; }

  std::size_t first_of_set(std::size_t v) const;
  void accumulate_jacobian(Trajectory& trajectory) const;

  const Flow& flow_;
  std::size_t first_, variables_, dimension_, count_;
  std::vector<double> factors_;  ///< The triangular factor R, column after column.
};

}  // namespace twinleap::reference
