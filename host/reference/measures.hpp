#pragma once

#include "reference/measures/meter.hpp"
#include "reference/segment.hpp"
#include "reference/tangents.hpp"

namespace twinleap::reference {

/// Starts a trajectory's meters when the transient has passed, and shows them each step.
class Measures {
 public:
  Measures(const Model& model, Symbols& symbols);

  /// At the trajectory's start.
  void begin(Trajectory& trajectory);
  /// Takes in an accepted step, and leaves the tangent vectors at its end orthonormal.
  void update(Trajectory& trajectory, Segment& segment);
  double value(const Trajectory& trajectory, std::size_t measure);

 private:
  /// The measures start at opening_.
  void open(Trajectory& trajectory);
  /// Of those that the measure needs, the one in the segment from `first`, which lies at the place `after`.
  const Phase* turning_point(std::size_t measure, Segment& segment, const Phase& first, double after);

  const Model& model_;
  std::vector<std::unique_ptr<Meter>> meters_;
  Tangents tangents_;
  Phase opening_;
};

}  // namespace twinleap::reference
