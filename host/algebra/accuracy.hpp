#pragma once

#include "algebra/program.hpp"

namespace twinleap {

/// A value, and an estimate of what rounding of the symbols and of each operation does to it.
struct Uncertain {
  double value = 0, error = 0;
};

/// Holds rewritten formulas to the accuracy and the range of those that the user wrote, at seeded points of
/// every sign and size.
class AccuracyGuard {
 public:
  /// `starts`, by symbol number, are values that trajectories may begin with; NaN where none is known.
  AccuracyGuard(const Program& written, const FixedSymbols& fixed, bool single_precision,
                std::span<const double> starts = {});

  /// Whether it agrees with the written formulas, is finite exactly where they are, and rounds not much
  /// worse.
  bool accepts(const Program& rewritten) const;
  /// Whether rounding alone explains the first root, wherever it is finite.
  bool vanishes() const;

 private:
  struct Point {
    std::vector<double> symbols;
    bool ordinary = false;  ///< Nothing here is likely to be singular or out of range.
    std::vector<Uncertain> expected;
  };

  void choose_points(const Program& written, std::span<const Expr> order, const FixedSymbols& fixed,
                     std::span<const double> starts);
  std::vector<Uncertain> values_at(const Program& program, std::span<const Expr> order,
                                   const Point& point) const;

  bool single_precision_;
  std::vector<Point> points_;
};

}  // namespace twinleap
