// What every measure has. docs/measures.md defines their values.
#pragma once

#include "kernels/jacobian.hpp"

namespace twinleap::kernels {

constexpr double full_turn = 6.283185307179586;

/// A measure derives from this, and keeps its numbers in Moment::kept[Index]. It adds
/// `value(trajectory, moment)`, and replaces what it needs of the rest.
template <int Index, int Slots = 0>
struct Measure {
  static constexpr int index = Index, slots = Slots;
  static constexpr int columns = 1;
  static constexpr bool waits_for_transient = true, counts_turns = false, at_end = false;
  static constexpr bool judges_steps = false;  ///< By tolerance, its `update` raises Trial::unresolved.

  /// The measures start at this moment.
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& /*at*/) {}
  /// A step has been tried. trial.end still has the numbers that were kept at x.now.
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& /*x*/, Tried& /*trial*/) {}
  /// One of the job's events is about to happen in these lanes, at the end of the last trial.
  template <int Event, class X, class Instant>
  static TWINLEAP_INLINE void hear(X& /*x*/, Instant& /*at*/, typename X::Mask /*lanes*/) {}
};

/// A measure that has no value until its row is written. In place of `value` it adds `write(trajectory,
/// row)`, which puts all of its columns.
template <int Index, int Columns = 1, int Slots = 0>
struct AtEnd : Measure<Index, Slots> {
  static constexpr int columns = Columns;
  static constexpr bool at_end = true;
};

template <class... Measures>
TWINLEAP_INLINE constexpr bool any_judges_steps(List<Measures...> /*measures*/) {
  return (false || ... || Measures::judges_steps);
}

/// Adds to a compensated sum that is kept in two slots.
template <class Real>
TWINLEAP_INLINE void accumulate(Real* slots, Real term) {
  const Sum<Real> sum = Sum<Real>{slots[0], slots[1]}.plus(term);
  slots[0] = sum.value;
  slots[1] = sum.dropped;
}

/// An amount over the time since the measures started; NaN while that is 0.
template <class X, class Instant, class Real>
TWINLEAP_INLINE Real per_time(const X& x, const Instant& at, Real amount) {
  const Real time = x.measured_time(at);
  return where(time > Real(0), amount / time, not_a_number<Real>());
}

/// A measure as a formula, which is NaN until it has started.
template <class M>
struct Reading {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    using Real = typename X::Real;
    if constexpr (X::Job::has_transient && M::waits_for_transient) {
      return where(at.measuring > Real(0), M::value(x, at), not_a_number<Real>());
    } else {
      return M::value(x, at);
    }
  }
};

template <class Job, class Real>
TWINLEAP_INLINE void begin_measures(const Trajectory<Job, Real>& x, Moment<Job, Real>& at) {
  at.measuring = Real(1);
  begin_growth(at);
  if constexpr (JacobianShape<Job>::size > 0) begin_jacobian(at);
  Job::Measures::each([&](auto measure) { measure.begin(x, at); });
}

/// After a jump, tangent vectors may have lost a dimension.
template <bool AfterJump = false, class Job, class Real>
TWINLEAP_INLINE void update_measures(const Trajectory<Job, Real>& x, Trial<Job, Real>& trial) {
  Moment<Job, Real>::zip_measures([](Real& end, const Real& start) { end = start; }, trial.end, x.now);
  if constexpr (Job::tangents > 0) {
    orthonormalise<AfterJump>(trial);
    record_growth<AfterJump>(trial);
    record_bending(trial);
  }
  if constexpr (JacobianShape<Job>::size > 0) record_jacobian(trial);
  trial.unresolved = Real(0);
  Job::Measures::each([&](auto measure) { measure.update(x, trial); });
}

}  // namespace twinleap::kernels
