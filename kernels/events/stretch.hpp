// What a stretch of a step can hide, judged from the values and the slopes at its two ends.
#pragma once

#include "kernels/job.hpp"

namespace twinleap::kernels {

/// A quantity at the two ends. The slopes are its changes over the whole step.
template <class Real>
struct Ends {
  Real a, slope_a, b, slope_b;

  /// The distance from a level, on the side `side`.
  TWINLEAP_INLINE Ends from(Real level, Real side) const {
    return {side * (a - level), side * slope_a, side * (b - level), side * slope_b};
  }
  /// The two tangents at the middle of a stretch. With the ends, they enclose a cubic and any convex curve.
  TWINLEAP_INLINE Real ahead_of_a(Real width) const { return fma(Real(0.5) * width, slope_a, a); }
  TWINLEAP_INLINE Real behind_b(Real width) const { return fnma(Real(0.5) * width, slope_b, b); }

  /// Whether a distance stays positive over a whole step, and for `reach` of a step after it.
  TWINLEAP_INLINE MaskOf<Real> stays_positive(Real reach) const {
    return ahead_of_a(Real(1)) > Real(0) &&
           smaller(behind_b(Real(1)), smaller(fma(reach, slope_b, b), b)) > Real(0);
  }

  /// Where a distance that ends below 0 meets it, as a part of the stretch: by the parabola through both ends
  /// that has the slope of the nearer one.
  TWINLEAP_INLINE Real root(Real width) const {
    const Real start = larger(a, Real(0)), scale = Real(1) / (start - b);
    const auto from_b = -b < start;
    const Real height = where(from_b, -b, start) * scale,
               slope = where(from_b, slope_b, slope_a) * width * scale;
    const Real bend = Real(1) + slope, radical = sqrt(fma(slope, slope, Real(4) * bend * height));
    const auto falls = slope < Real(0);
    const Real part =
        where(falls, height + height, slope + radical) / where(falls, radical - slope, bend + bend);
    const auto usable = part >= Real(0) && part <= Real(1);
    return where(usable, where(from_b, Real(1) - part, part), Real(0.5));
  }
};

/// How much a feature changes over a stretch, over what it may. NaN when it is not finite.
template <class Real>
TWINLEAP_INLINE Real excess_of(FeatureKind kind, const Ends<Real>& u, Real width) {
  const Real inner_a = u.ahead_of_a(width), inner_b = u.behind_b(width);
  const Real low = smaller(smaller(u.a, u.b), smaller(inner_a, inner_b));
  const Real high = larger(larger(u.a, u.b), larger(inner_a, inner_b));
  if (kind == FeatureKind::phase) return (high - low) * Real(1 / 1.5);
  const Real distance = larger(larger(low, -high), Real(0));
  if (kind == FeatureKind::divisor) return (high - low) * quick_reciprocal(Real(16) * distance);
  const Real excess = (high - low) * quick_reciprocal(fma(Real(2), distance, Real(8)));
  return where(distance > Real(750), Real(0), excess);  // exp has underflowed
}

/// By what to multiply a length over which features had this excess.
template <class Real>
TWINLEAP_INLINE Real resizing_for(Real excess) {
  return smaller(larger(Real(0.8) * quick_reciprocal(excess), Real(0.3)), Real(4));
}

}  // namespace twinleap::kernels
