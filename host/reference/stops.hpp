#pragma once

#include "reference/measures.hpp"

namespace twinleap::reference {

/// The job's stop conditions. Each function returns the status of the stop that applies, or `running`.
class Stops {
 public:
  Stops(const Model& model, Symbols& symbols, Stepper& stepper, Measures& measures);

  int at_start(const Trajectory& trajectory);
  /// Shortens the step to the moment at which the earliest condition became true. `counted` is the
  /// trajectory's progress with this step in its counts.
  int within(Segment& segment, const Trajectory& trajectory, const Progress& counted);

 private:
  struct Test {
    Evaluator condition;
    int status;
    std::vector<std::size_t> measures_read;
  };
  /// The margin, but negative exactly where the condition does not hold, and never 0.
  double margin(Test& test, const Phase& phase);
  double margin(Test& test, const Trajectory& trajectory);
  /// The trajectory as it would be, had the step ended at this place.
  const Trajectory& ended_at(double place, Segment& segment, const Trajectory& trajectory,
                             const Progress& counted);

  const Model& model_;
  Symbols& symbols_;
  Measures& measures_;
  std::vector<Test> tests_;
  Segment part_;
  Trajectory trial_;
};

}  // namespace twinleap::reference
