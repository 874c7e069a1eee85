// Finds where in a step an event's margin is zero: secants inside a bracket, one probe at a time.
// A probe is an ordinary trial of a shorter step, so a lane that searches holds up none of its neighbours.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/real/real.hpp"

namespace twinleap::kernels {

template <class Real>
struct Search {
  using Mask = MaskOf<Real>;
  static constexpr double precision = is_precise<Real> ? 0x1p-40 : 0x1p-18;
  static constexpr int secant_probes = 12, most_probes = 100;
  static constexpr int idle = -2, retaking = -1;

  Real event;     ///< The one being located; `retaking` while the accepted step is tried again; or `idle`.
  Real fraction;  ///< Of the whole step, for the next trial.
  Real extent;    ///< The fraction at which the step ends: less than 1 after a stop.
  Real ending;    ///< The status at that end.
  Real cursor;    ///< The events before this one are done with, for this step.
  Real low, high, last_fraction, last_margin, orientation, close_enough, probes;

  TWINLEAP_INLINE void reset(Mask lanes) {
    assign(lanes, event, Real(idle));
    assign(lanes, fraction, Real(1));
    assign(lanes, extent, Real(1));
    assign(lanes, ending, Real(running));
    assign(lanes, cursor, Real(0));
  }

  TWINLEAP_INLINE void end_at_once(Real status, Real first_event) {
    event = Real(retaking);
    fraction = extent = Real(0);
    ending = status;
    cursor = first_event;
  }

  /// From the margins at the step's two ends, which `sign` makes rise. `noise` is their rounding.
  TWINLEAP_INLINE void begin(Mask lanes, Real sign, Real at_start, Real at_end, Real noise) {
    at_start = sign * at_start;
    at_end = sign * at_end;
    const Mask already = at_start >= Real(0), barely = at_end <= Real(0);
    const Real guess = at_start / (at_start - at_end);
    const Real inside = where(guess > Real(0) && guess < Real(1), guess, Real(0.5));
    const Real tiny = larger(Real(precision) * smaller(-at_start, at_end), noise);
    assign(lanes, fraction, extent * where(already, Real(0), where(barely, Real(1), inside)));
    assign(lanes, close_enough, where(already || barely, infinity<Real>(), tiny));
    assign(lanes, low, Real(0));
    assign(lanes, high, extent);
    assign(lanes, last_fraction, where(inside < Real(0.5), Real(0), extent));
    assign(lanes, last_margin, where(inside < Real(0.5), at_start, at_end));
    assign(lanes, orientation, sign);
    assign(lanes, probes, Real(0));
  }

  /// Takes the margin at `fraction`. Returns the lanes for which that is the place; these stay as they are.
  TWINLEAP_INLINE Mask refine(Mask lanes, Real margin) {
    margin = orientation * margin;
    const Real moved = fraction - last_fraction, correction = margin * moved / (margin - last_margin);
    // A small correction proves something only from a slope nearby, on a margin that secants could follow.
    const Mask by_secants = probes < Real(secant_probes);
    const Mask found = abs(margin) <= close_enough || high - low <= Real(precision) ||
                       (by_secants && abs(correction) <= Real(precision) && abs(moved) <= Real(0x1p-10)) ||
                       probes >= Real(most_probes);
    const Mask open = lanes && !found, past = margin >= Real(0);
    assign(open && past, high, fraction);
    assign(open && !past, low, fraction);
    const Real secant = fraction - correction;
    const Mask useful = secant > low && secant < high && by_secants;
    assign(open, last_fraction, fraction);
    assign(open, last_margin, margin);
    assign(open, fraction, where(useful, secant, Real(0.5) * (low + high)));
    assign(open, probes, probes + Real(1));
    return lanes && found;
  }

  template <class Visitor, class... Searches>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, Searches&... s) {
    visit(s.event...), visit(s.fraction...), visit(s.extent...), visit(s.ending...), visit(s.cursor...);
    visit(s.low...), visit(s.high...), visit(s.last_fraction...), visit(s.last_margin...);
    visit(s.orientation...), visit(s.close_enough...), visit(s.probes...);
  }
};

}  // namespace twinleap::kernels
