#include "algebra/accuracy.hpp"

#include <algorithm>
#include <cmath>

namespace twinleap {
namespace {

/// How many times the written formula's rounding error a rewritten one may have.
constexpr double allowed_loss = 64;

bool all_finite(std::span<const Uncertain> values) {
  return std::all_of(values.begin(), values.end(), [](Uncertain x) { return std::isfinite(x.value); });
}

}  // namespace

AccuracyGuard::AccuracyGuard(const Program& written, Arithmetic arithmetic, const Whereabouts& whereabouts)
    : arithmetic_(std::move(arithmetic)), points_(guard_points(written, arithmetic_, whereabouts)) {
  const RoundingModel values(written, arithmetic_);
  for (const GuardPoint& point : points_) expected_.push_back(values(point.symbols));
}

bool AccuracyGuard::accepts(const Program& rewritten) const {
  const RoundingModel values(rewritten, arithmetic_);
  for (std::size_t p = 0; p < points_.size(); ++p) {
    const std::vector<Uncertain>& expected = expected_[p];
    const bool defined = all_finite(expected);
    if (!defined && !points_[p].ordinary) continue;
    const std::vector<Uncertain> found = values(points_[p].symbols);
    if (all_finite(found) != defined) return false;
    for (std::size_t i = 0; i < found.size(); ++i)
      if (std::isfinite(expected[i].value) && !is_as_accurate(found[i], expected[i], allowed_loss))
        return false;
  }
  return true;
}

bool AccuracyGuard::vanishes() const {
  bool seen = false;
  for (std::size_t p = 0; p < points_.size(); ++p) {
    const Uncertain x = expected_[p].front();
    if (!std::isfinite(x.value)) continue;
    if (std::abs(x.value) > allowed_loss * x.error) return false;
    seen = seen || points_[p].ordinary;
  }
  return seen;
}

}  // namespace twinleap
