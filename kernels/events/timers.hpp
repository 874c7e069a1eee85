// Things that happen at a given time.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

/// A timer derives from this. It adds `wait(trajectory, moment)`, the time that is left, which is NaN when
/// nothing is to come; and it replaces what it needs of the rest.
struct Timer {
  static constexpr bool ends_the_run = false;

  template <class X>
  static TWINLEAP_INLINE void begin(X& /*x*/, const Batch& /*batch*/) {}
  /// A wait this short is over.
  template <class X, class Instant>
  static TWINLEAP_INLINE auto allowance(const X& x, const Instant& /*at*/) {
    using Real = typename X::Real;
    return Real((X::Job::compensated ? 0.5 : 4) * epsilon<Real>) * abs(x.now.elapsed.value);
  }
  /// The time has come at trial.end in these lanes. The step has been `cut` there in some. Returns the lanes
  /// in which the trial has to be taken again.
  template <class X, class Tried, class Mask, class Recorder>
  static TWINLEAP_INLINE Mask happen(X& /*x*/, Tried& /*trial*/, Mask /*lanes*/, Mask /*cut*/,
                                     Recorder& /*recorder*/) {
    return Mask{};
  }
};

template <class X, class Instant>
TWINLEAP_INLINE auto past_transient(const X& x, const Instant& at) {
  using Real = typename X::Real;
  if constexpr (X::Job::has_transient) return x.measured_time(at) >= Real(0);
  if constexpr (!X::Job::has_transient) return every_lane<Real>();
}

/// `until`, when the steps are in another time.
struct Landing : Timer {
  static constexpr bool ends_the_run = true;

  template <class X, class Instant>
  static TWINLEAP_INLINE auto wait(const X& x, const Instant& at) {
    return -at.elapsed.beyond(x.span()) * x.direction();
  }
  /// A step across less would be lost in its own sums.
  template <class X, class Instant>
  static TWINLEAP_INLINE auto allowance(const X& x, const Instant& /*at*/) {
    using Real = typename X::Real;
    return Real((X::Job::compensated ? 0.5 : 256) * epsilon<Real>) * abs(x.span());
  }
};

/// The measures start inside a step, which is then taken again as if they had been running. Where the step
/// was cut, they start with the next one.
struct TransientEnd : Timer {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto wait(const X& x, const Instant& at) {
    using Real = typename X::Real;
    return where(x.now.measuring == Real(0), -x.measured_time(at), not_a_number<Real>());
  }
  template <class X, class Tried, class Mask, class Recorder>
  static TWINLEAP_INLINE Mask happen(X& x, Tried& trial, Mask lanes, Mask cut, Recorder& /*recorder*/) {
    using Real = typename X::Real;
    lanes = lanes && !cut;
    typename X::Instant begun;
    X::Instant::zip([](Real& copy, const Real& original) { copy = original; }, begun, trial.end);
    begin_measures(x, begun);
    X::Instant::zip_measures(copy_in(lanes), x.now, begun);
    if constexpr (X::Job::tangents > 0) recombine(x.now, trial, lanes);
    if constexpr (JacobianShape<typename X::Job>::size > 0) {
      const Real gap = abs(trial.end.elapsed.value - x.now.elapsed.value);
      const Real rounding =
          fma(Real(8 * epsilon<Real>), abs(x.time(x.now)), Real(0x1p-40) * abs(x.now.elapsed.value));
      restart_jacobian(x.now, lanes && gap <= rounding);
    }
    return lanes;
  }
};

/// Calls visit(timer, its place in Readings).
template <class Job, class Visitor>
TWINLEAP_INLINE void each_timer(Visitor visit) {
  int place = Job::surfaces + Job::features;
  Job::Timers::each([&](auto timer) { visit(timer, place++); });
}

template <class Job, class Real>
TWINLEAP_INLINE void read_timers(const Trajectory<Job, Real>& x, const Moment<Job, Real>& at,
                                 Readings<Job, Real>& readings) {
  each_timer<Job>([&](auto timer, int k) {
    readings.value(k) = timer.wait(x, at);
    readings.slope(k) = -x.template read<typename Job::Transform>(at) * x.direction();
  });
}

}  // namespace twinleap::kernels
