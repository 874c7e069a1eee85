#pragma once

#include "reference/segment.hpp"
#include "reference/tangents.hpp"

namespace twinleap::reference {

/// The measures of docs/stepping.md, but for the counts, which the Integrator keeps.
class Measures {
 public:
  Measures(const Model& model, Symbols& symbols);

  /// At the trajectory's start.
  void begin(Trajectory& trajectory);
  /// Takes in an accepted step, and leaves the tangent vectors at its end orthonormal.
  void update(Trajectory& trajectory, Segment& segment);
  double value(const Trajectory& trajectory, std::size_t measure);

 private:
  struct Reading {
    double value, rate, acceleration, angle;
  };
  Reading read(std::size_t measure, const Phase& phase);

  /// The measures start at opening_.
  void open(Trajectory& trajectory);
  /// Takes in the segment from `first`, which lies at the place `after`.
  void tally(Tally& tally, std::size_t measure, Segment& segment, const Phase& first, double after);
  /// The same, for `precession` and `radial_period`.
  void count_turns(const Ledger& ledger, Tally& tally, std::size_t measure, Segment& segment,
                   const Phase& first, double after);
  /// The point at which sign x the formula passes a minimum, if there is one.
  const Phase* turning_point(std::size_t measure, double sign, Segment& segment, const Phase& first,
                             double after);

  const Model& model_;
  Symbols& symbols_;
  std::vector<Evaluator> formulas_;
  std::vector<std::optional<std::size_t>>
      integrals_;  ///< For each measure, the component that integrates it.
  Tangents tangents_;
  Phase opening_;
};

}  // namespace twinleap::reference
