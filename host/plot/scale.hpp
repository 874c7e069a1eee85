#pragma once

#include <optional>
#include <string>
#include <vector>

namespace twinleap::plot {

struct Tick {
  double place;  ///< From 0 to 1 along the axis.
  std::string label;
};

/// The ends of a scale that the user gave. The others are fitted to the data.
struct Limits {
  std::optional<double> low, high;

  bool holds(double value) const { return !(low && value < *low) && !(high && value > *high); }
  bool is_positive() const { return low.value_or(1) > 0 && high.value_or(1) > 0; }
};

/// An axis, or the range of a colour bar.
struct Scale {
  std::string label;
  bool log = false;
  std::vector<std::string> categories;  ///< The texts that the values 0, 1, .. stand for.
  double low = 0, high = 1;             ///< Of the position, not of the value.
  Limits limits;

  double span() const { return high - low; }
  /// The value or its logarithm; NaN when it cannot be drawn.
  double position(double value) const;
  /// From 0 at `low` to 1 at `high`.
  double place(double value) const { return (position(value) - low) / (high - low); }
  /// Takes the range between two positions, widened by a fraction at each end, and never empty.
  /// The limits win over them.
  void set_range(double first, double last, double margin = 0);
  /// About that many, at round values.
  std::vector<Tick> ticks(int wanted) const;
};

/// With a true minus sign, and powers of ten as a book would print them.
std::string pretty_number(double value, int digits = 4);

}  // namespace twinleap::plot
