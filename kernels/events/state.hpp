// What a trajectory remembers while a step is scanned for events.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/real/real.hpp"

namespace twinleap::kernels {

/// The surfaces, then the features, then the timers.
template <class Job>
constexpr int watched = Job::surfaces + Job::features + Job::Timers::size;

/// The value and the slope of all that is watched, at one moment.
template <class Job, class Real>
struct Readings {
  Real numbers[room_for<2 * watched<Job>>];

  TWINLEAP_INLINE Real& value(int k) { return numbers[2 * k]; }
  TWINLEAP_INLINE Real& slope(int k) { return numbers[2 * k + 1]; }
  TWINLEAP_INLINE const Real& value(int k) const { return numbers[2 * k]; }
  TWINLEAP_INLINE const Real& slope(int k) const { return numbers[2 * k + 1]; }

  template <class Visitor, class... All>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, All&... r) {
    TWINLEAP_EACH_SURFACE for (int k = 0; k < 2 * watched<Job>; ++k) visit(r.numbers[k]...);
  }
};

/// Places are fractions of the planned step. A probe is an ordinary trial of a shorter step, so a lane that
/// scans holds up none of its neighbours.
template <class Real>
struct Scan {
  static constexpr int none = 2, restart = -1;

  Real done;      ///< All before it is dealt with.
  Real fraction;  ///< Of the next trial.
  Real beyond;    ///< A place known to lie past a crossing; or `none`; or `restart`, when a mode has changed.
  Real stride;    ///< The widest stretch that is likely to be resolved.
  Real probes;    ///< Since the last event; 0 when the next trial is a new step.
  Real guesses, splits;
  Real ending;     ///< The status with which the trajectory ends at `done`.
  Real next_step;  ///< By tolerance, for the step after this one.

  TWINLEAP_INLINE void reset(MaskOf<Real> lanes) {
    assign(lanes, done, Real(0));
    assign(lanes, fraction, Real(1));
    assign(lanes, stride, Real(1));
    assign(lanes, probes, Real(0));
    assign(lanes, ending, Real(running));
    forget_search(lanes);
  }

  TWINLEAP_INLINE void forget_search(MaskOf<Real> lanes) {
    assign(lanes, beyond, Real(none));
    assign(lanes, guesses, Real(0));
    assign(lanes, splits, Real(0));
  }

  template <class Visitor, class... Scans>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, Scans&... s) {
    visit(s.done...), visit(s.fraction...), visit(s.beyond...), visit(s.stride...), visit(s.probes...);
    visit(s.guesses...), visit(s.splits...), visit(s.ending...), visit(s.next_step...);
  }
};

}  // namespace twinleap::kernels
