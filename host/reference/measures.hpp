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
  /// Before each step.
  void prepare(Trajectory& trajectory) const;
  /// Takes in an accepted step, and leaves the tangent vectors at its end orthonormal. Unless it `may_open`,
  /// a transient that is over at its end lasts until the next step.
  void update(Trajectory& trajectory, Segment& segment, const Happenings& happenings, bool may_open);
  /// Takes in the trajectory's phase as the end of a step of no length. Its tangent vectors descend from
  /// those that the last update found at the segment's end.
  void jump(Trajectory& trajectory);
  /// What the measures could not follow of a step that is being tried, like its error over the tolerance.
  double unresolved(const Trajectory& trajectory, Segment& segment);
  /// The measures that it reads must have their values among the symbols.
  double value(const Trajectory& trajectory, std::size_t measure);

 private:
  bool jacobian_starts_at(const Phase& phase, const Progress& progress) const;
  /// The measures start at opening_.
  void open(Trajectory& trajectory);

  const Model& model_;
  std::vector<std::unique_ptr<Meter>> meters_;
  Tangents tangents_;
  Phase opening_;
  std::vector<Tangents> recombinations_;  ///< What the last update did to the tangent vectors.
};

}  // namespace twinleap::reference
