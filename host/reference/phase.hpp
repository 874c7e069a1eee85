#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "model/model.hpp"

namespace twinleap::reference {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Unlike std::max, it never hides a NaN.
inline double larger(double a, double b) { return a > b || std::isnan(a) ? a : b; }

inline bool all_finite(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

/// The flow's state, then its tangent vectors one after another.
inline std::vector<Component> all_components(const Flow& flow) {
  std::vector<Component> all = flow.state;
  for (const auto& tangent : flow.tangents) all.insert(all.end(), tangent.begin(), tangent.end());
  return all;
}

/// The measures whose integrals over a step are further coordinates, after all_components. Nothing reads
/// them.
inline std::vector<std::size_t> integrated_means(const Model& model) {
  std::vector<std::size_t> means;
  for (std::size_t m = 0; m < model.measures.size(); ++m)
    if (is_integrated(model, model.measures[m])) means.push_back(m);
  return means;
}

/// A trajectory at one moment, over all_components and integrated_means.
struct Phase {
  explicit Phase(const Model& model)
      : point(all_components(model.flow).size() + integrated_means(model).size()),
        base(point.size()),
        offsets(point.size() * model.method.copies) {}

  std::span<double> copy(int c) { return {offsets.data() + c * point.size(), point.size()}; }

  double elapsed = 0;  ///< Signed, since `from`.
  double time = 0;
  std::vector<double> point;  ///< The projection.
  /// The stepper's memory. A copy is at base + offset. The base stays 0 without compensated sums, and for
  /// tangent vectors.
  std::vector<double> base, offsets;
};

/// What stays the same along a trajectory.
struct Span {
  double from = 0, until = 0, transient = 0;

  double length() const { return until - from; }
  double direction() const { return until < from ? -1 : 1; }
};

/// Two times that differ by less than this are one moment.
inline double simultaneity(const Phase& phase) {
  return 0x1p-43 * std::abs(phase.elapsed) +
         4 * std::numeric_limits<double>::epsilon() * std::abs(phase.time);
}

/// What happens just as the transient ends still belongs to it.
inline bool is_after_transient(const Span& span, const Phase& phase) {
  return span.transient <= 0 || std::abs(phase.elapsed) > span.transient + simultaneity(phase);
}

}  // namespace twinleap::reference
