#pragma once

#include "algebra/guard_points.hpp"

namespace twinleap {

/// Holds rewritten formulas to the accuracy and the range of those that the user wrote, at guard_points.
class AccuracyGuard {
 public:
  explicit AccuracyGuard(const Program& written, Arithmetic arithmetic = {},
                         const Whereabouts& whereabouts = {});

  /// Whether it agrees with the written formulas, is finite exactly where they are, and rounds not much
  /// worse.
  bool accepts(const Program& rewritten) const;
  /// Whether rounding alone explains the first root, wherever it is finite.
  bool vanishes() const;

 private:
  Arithmetic arithmetic_;
  std::vector<GuardPoint> points_;
  std::vector<std::vector<Uncertain>> expected_;  ///< By point.
};

}  // namespace twinleap
