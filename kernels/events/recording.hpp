// Sections and trajectories: events that write a point to the batch's record buffer.
#pragma once

#include "kernels/events/kinds.hpp"

namespace twinleap::kernels {

template <class Real>
struct Recorder {
  const Batch& batch;
  const int* places;  ///< Each lane's place in the batch; negative for a lane that only keeps busy.

  /// Returns the lanes that found no room.
  template <class Columns, class X, class Instant>
  TWINLEAP_INLINE MaskOf<Real> write(int recording, const X& x, const Instant& at, Real time,
                                     MaskOf<Real> lanes) const {
    Real values[Columns::size + 1] = {time}, refused(0);
    int filled = 1;
    Columns::each([&](auto column) { values[filled++] = column.value(x, at); });
    for (int l = 0; l < Traits<Real>::lanes; ++l) {
      if (!lane(lanes, l) || places[l] < 0) continue;
#ifdef __CUDACC__
      const Uint32 slot = atomicAdd(batch.records.count, 1U);
#else
      const Uint32 slot = __atomic_fetch_add(batch.records.count, 1U, __ATOMIC_RELAXED);
#endif
      if (slot >= batch.records.capacity) {
        set_lane(refused, l, ScalarOf<Real>(1));
        continue;
      }
      double* record = batch.records.values + Uint64(slot) * batch.records.width;
      record[0] = recording;
      record[1] = places[l];
      TWINLEAP_UNROLL for (int i = 0; i <= Columns::size; ++i) record[2 + i] = lane(values[i], l);
    }
    return refused > Real(0);
  }
};

template <int Recording, class Surface, Sense Way, bool AfterTransient, class Columns>
struct Section : Crossing<Surface, Way> {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto wanted(const X& x, const Instant& at) {
    return AfterTransient ? past_transient(x, at) : every_lane<typename X::Real>();
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    return Crossing<Surface, Way>::fires(x, end) && wanted(x, end);
  }
  template <class X, class Tried, class Real>
  static TWINLEAP_INLINE auto happen(X& x, const Tried& trial, typename X::Mask lanes,
                                     Recorder<Real>& recorder) {
    return recorder.template write<Columns>(Recording, x, trial.end, x.time(trial.end),
                                            lanes && wanted(x, trial.end));
  }
};

/// The times First + k Every.
template <class First, class Every>
struct EvenTimes {
  template <class X, class Real>
  static TWINLEAP_INLINE Real time(const X& x, const Counter<Real>& turn, const Batch& /*batch*/) {
    const Real every = Every::value(x, x.now);
    const auto repeated = every == Real(0) && turn.value > Real(0);  // in a run of no length
    return where(repeated, not_a_number<Real>(), fma(turn.value, every, First::value(x, x.now)));
  }
  template <class X, class Real>
  static TWINLEAP_INLINE Real first_turn(const X& x, Real earliest, const Batch& /*batch*/) {
    return larger(ceil((earliest - First::value(x, x.now)) / Every::value(x, x.now)), Real(0));
  }
};

/// The batch's listed times, which ascend, in the order of the run. After the last comes NaN.
template <int Count>
struct ListedTimes {
  template <class X, class Real>
  static TWINLEAP_INLINE Real time(const X& x, const Counter<Real>& turn, const Batch& batch) {
    const Real direction = x.direction();
    Real times = not_a_number<Real>();
    for (int l = 0; l < Traits<Real>::lanes; ++l) {
      const int k = int(lane(turn.value, l));
      if (k >= Count) continue;
      set_lane(times, l, ScalarOf<Real>(batch.listed_times[lane(direction, l) > 0 ? k : Count - 1 - k]));
    }
    return times;
  }
  template <class X, Number Real>
  static TWINLEAP_INLINE Real first_turn(const X& x, Real earliest, const Batch& batch) {
    int low = 0, high = Count;
    while (low < high) {
      const int middle = (low + high) / 2;
      const bool early = (time(x, Counter<Real>{Real(middle), 0}, batch) - earliest) * x.direction() < 0;
      low = early ? middle + 1 : low;
      high = early ? high : middle;
    }
    return Real(low);
  }
};

/// Uses Trajectory::turn[Slot] and due[Slot].
template <int Recording, int Slot, class Times, bool AfterTransient, class Columns>
struct Schedule : TimedEvent {
  static constexpr bool repeats = true;

  /// So that rounding loses neither the run's first point nor its last.
  template <class X, class Real>
  static TWINLEAP_INLINE Real allowance(const X& x, Real time) {
    return fma(Real(is_precise<Real> ? 1e-12 : 2 * epsilon<Real>), abs(x.span()),
               Real(2 * epsilon<Real>) * abs(time));
  }
  template <class X>
  static TWINLEAP_INLINE void plan(X& x, const Batch& batch) {
    using Real = typename X::Real;
    const Real start = x.time(x.now), wait = AfterTransient ? -x.measured_time(x.now) : Real(0);
    const Real earliest = fma(wait - allowance(x, start), x.direction(), start);
    x.turn[Slot] = {Times::first_turn(x, earliest, batch), Real(0)};
    x.due[Slot] = Times::time(x, x.turn[Slot], batch);
  }

  template <class X>
  static TWINLEAP_INLINE auto noise(const X& x) {
    return typename X::Real(2 * epsilon<typename X::Real>) * abs(x.due[Slot]);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto margin(const X& x, const Instant& at) {
    return (x.time(at) - x.due[Slot]) * x.direction();
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto fires(const X& x, const Instant& end) {
    using Real = typename X::Real;
    const Real slack = allowance(x, x.due[Slot]);
    const auto at_until = abs(end.elapsed.value - x.span()) <= slack;
    return margin(x, end) >= where(at_until, Real(-2) * slack, Real(0));
  }
  template <class X, class Tried, class Real>
  static TWINLEAP_INLINE auto happen(X& x, const Tried& trial, typename X::Mask lanes,
                                     Recorder<Real>& recorder) {
    const auto refused = recorder.template write<Columns>(Recording, x, trial.end, x.due[Slot], lanes);
    const auto written = lanes && !refused;
    const Counter<Real> next = x.turn[Slot].plus(Real(1));
    Counter<Real>::zip([&](Real& old, const Real& fresh) { assign(written, old, fresh); }, x.turn[Slot],
                       next);
    assign(written, x.due[Slot], Times::time(x, next, recorder.batch));
    return refused;
  }
};

}  // namespace twinleap::kernels
