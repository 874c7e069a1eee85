#pragma once

#include "reference/segment.hpp"

namespace twinleap::reference {

/// By tolerance, how much a step may err: "Scales" in docs/stepping.md.
class Accuracy {
 public:
  Accuracy(const Model& model, Symbols& symbols);

  void set_member();
  void begin(Trajectory& trajectory) const;
  /// The step's error over the tolerance: E. It may raise the trajectory's floors.
  double judge(Trajectory& trajectory, Segment& segment, std::span<const double> errors, bool collapsing);
  /// Takes in the integrals of a step that has ended. A mean that was given up becomes NaN.
  void accept(Trajectory& trajectory, Phase& end) const;
  /// Follows the logarithms of variables that have underflowed. Returns whether one should have come back.
  bool has_lost_a_population(Trajectory& trajectory, Segment& segment);
  /// The error that is allowed to floor number i.
  double allowed(const Trajectory& trajectory, const Phase& end, std::size_t i) const;

 private:
  /// The place in a Phase of floor number i.
  std::size_t component(std::size_t i) const {
    return i < state_size_ ? i : first_integral_ + i - state_size_;
  }
  double level(const Trajectory& trajectory, const Phase& end, std::size_t i) const;
  double largest_ratio(const Trajectory& trajectory, const Phase& end, std::span<const double> errors,
                       bool stuck) const;
  /// Returns whether rounding mattered.
  bool excuse_rounding(Trajectory& trajectory, Segment& segment, std::span<const double> errors,
                       bool of_time);
  std::vector<double> rounding_bounds_of(Segment& segment, std::span<const double> explained, bool of_time);

  const Model& model_;
  Symbols& symbols_;
  Tolerance tolerance_;
  std::size_t state_size_, first_integral_;
  bool has_floors_, reads_time_;
  Evaluator least_, regrowth_;
  double least_floor_ = 0;
  std::optional<Evaluator>
      rounding_;  ///< It reads the doubts after the model's symbols: the state's, then the time's.
};

}  // namespace twinleap::reference
