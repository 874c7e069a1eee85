#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "formula/graph.hpp"

namespace twinleap {

/// Finds the sines and cosines of a t + b among the rates, for kernels/steppers/sinusoids.hpp to carry from
/// stage to stage.
class SinusoidFinder {
 public:
  /// An argument's C++, and whether it is fixed for a member.
  struct Operand {
    std::string text;
    bool fixed = false;
  };

  explicit SinusoidFinder(std::uint32_t clock) : clock_(clock) {}

  /// Sees every node that changes along a trajectory, arguments first. Returns the C++ for one that is a
  /// sinusoid.
  std::optional<std::string> see(Expr e, const Node& node, const std::array<Operand, 3>& args);

  int count() const { return count_; }
  /// Statements that begin each of `sinusoids`, for the step of length `h` from `t`.
  const std::string& beginnings() const { return beginnings_; }

 private:
  /// C++ for a linear function of `t`, and for its change over the step. A fixed value has no change.
  struct Line {
    std::string value, change;
  };

  static std::optional<Line> combine(Op op, const std::array<Line, 3>& args);

  std::uint32_t clock_;
  std::map<Expr, Line> lines_;
  std::string beginnings_;
  int count_ = 0;
};

}  // namespace twinleap
