#pragma once

#include "reference/measures.hpp"

namespace twinleap::reference {

/// The job's stop conditions. Each function returns the status of the stop that applies, or `running`.
class Stops {
 public:
  Stops(const Model& model, Symbols& symbols, Measures& measures);

  int at_start(const Trajectory& trajectory);
  /// Shortens the step to the moment at which the earliest condition became true.
  int within(Segment& segment);
  /// A condition that reads a measure has values at the ends of steps only, so it is not located.
  int after_step(const Trajectory& trajectory);

 private:
  struct Test {
    Evaluator condition;
    int status;
    bool reads_measures;
  };
  /// The margin, but negative exactly where the condition does not hold, and never 0.
  double margin(Test& test, const Phase& phase);
  void load_measures(const Trajectory& trajectory);

  const Model& model_;
  Symbols& symbols_;
  Measures& measures_;
  std::vector<Test> tests_;
  std::vector<std::size_t> measures_read_;
};

}  // namespace twinleap::reference
