// Looks at all that is watched, over the stretch from scan.done to the end of a trial.
#pragma once

#include "kernels/control.hpp"
#include "kernels/events/modes.hpp"
#include "kernels/events/stretch.hpp"
#include "kernels/events/timers.hpp"

namespace twinleap::kernels {

template <class Job, class Real>
class Survey {
 public:
  using Mask = MaskOf<Real>;

  Readings<Job, Real> readings;  ///< At the trial's end.

  TWINLEAP_INLINE Survey(const Trajectory<Job, Real>& x, const Plan<Real>& plan, const Moment<Job, Real>& end)
      : x_(x), plan_(plan), end_(end) {
    Job::Readings::values(x, end, end.point, readings.numbers);
    read_timers(x, end, readings);
  }

  TWINLEAP_INLINE Ends<Real> ends(int k) const {
    return {x_.seen.value(k), x_.seen.slope(k) * plan_.length, readings.value(k),
            readings.slope(k) * plan_.length};
  }

  /// Calls visit(distance, side) for each level that bounds the present mode of surface j. An orbit that has
  /// been on the surface is taken to be on the side where it is now.
  template <class Visitor>
  TWINLEAP_INLINE void each_level(int j, Visitor visit) const {
    const Real mode = x_.mode[j];
    if (Job::surface(j).is_floor) {
      visit(ends(j).from(level_of(x_, j, mode), Real(1)), Real(1));
      visit(ends(j).from(level_of(x_, j, mode + Real(1)), Real(-1)), Real(-1));
    } else {
      const Real side = where(mode == Real(0), sign(readings.value(j)), mode);
      visit(ends(j).from(Real(0), side), side);
    }
  }

  /// The largest excess of the features [first, last) that are divisors, or are not.
  TWINLEAP_INLINE Real excess(int first, int last, Real width, bool divisors) const {
    Real largest(0);
    TWINLEAP_EACH_SURFACE for (int k = first; k < last; ++k) {
      if ((Job::feature(k) == FeatureKind::divisor) != divisors) continue;
      largest = larger(excess_of(Job::feature(k), ends(Job::surfaces + k), width), largest);
    }
    return largest;
  }
  TWINLEAP_INLINE Real excess_of_step(int first, int last) const {
    return larger(excess(first, last, Real(1), false), excess(first, last, Real(1), true));
  }
  /// The same for the rates' features. Below 1, a divisor's excess grows far faster than the step. The share
  /// of itself that it loses does not, so that stands in for it.
  TWINLEAP_INLINE Real excess_of_rates() const {
    constexpr int count = Job::features_of_rates;
    const Real of_divisors = excess(0, count, Real(1), true);
    const Real share = Real(1) - quick_reciprocal(fma(Real(16), of_divisors, Real(1)));
    return larger(excess(0, count, Real(1), false), larger(share, of_divisors));
  }

  /// Where steps collapse on the way to a surface, it counts as met from this many steps away.
  TWINLEAP_INLINE Real reach(Real usual) const { return where(is_collapsing(x_, plan_), Real(64), usual); }

  /// Of a new step: the lanes in which nothing can have happened. Nearly every step ends here.
  TWINLEAP_INLINE Mask is_quiet() const {
    Mask quiet = excess_of_step(Job::features_of_rates, Job::features) <= Real(1);
    const Real margin = reach(Real(1.0 / 16));
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      const Real mode = x_.mode[j], value = readings.value(j);
      if (!Job::surface(j).smooth) {
        quiet = quiet && (mode_for(x_, j, value) == mode || (is_nan(value) && is_nan(mode)));
      } else if (Job::surface(j).is_floor) {
        each_level(
            j, [&](const Ends<Real>& distance, Real) { quiet = quiet && distance.stays_positive(margin); });
      } else {
        quiet = quiet && (ends(j).from(Real(0), mode).stays_positive(margin) ||
                          (mode == Real(0) && value == x_.seen.value(j)));
      }
    }
    each_timer<Job>([&](auto timer, int k) {
      quiet =
          quiet && !(readings.value(k) <= fnma(Real(0x1p-10), ends(k).slope_b, timer.allowance(x_, end_)));
    });
    return quiet;
  }

  /// Of a new step that has failed: the lanes in which a surface may lie in it, among all or those that cut.
  TWINLEAP_INLINE Mask nears_surface(bool cutting) const {
    Mask nears{};
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      const SurfaceKind kind = Job::surface(j);
      if (!kind.smooth || kind.only_observed || (cutting && !kind.cuts && !kind.resets)) continue;
      each_level(j, [&](const Ends<Real>& distance, Real) {
        nears = nears || distance.ahead_of_a(Real(8)) < Real(0) || distance.b < Real(0);
      });
    }
    return nears;
  }

 private:
  const Trajectory<Job, Real>& x_;
  const Plan<Real>& plan_;
  const Moment<Job, Real>& end_;
};

}  // namespace twinleap::kernels
