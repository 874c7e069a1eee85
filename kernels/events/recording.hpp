// Sections and trajectories: events that write a point to the batch's record buffer.
#pragma once

#include "kernels/events/listeners.hpp"

namespace twinleap::kernels {

template <class Real>
struct Recorder {
  const Batch& batch;
  const int* places;  ///< Each lane's place in the batch; negative for a lane that does not write.
  Uint32 rooms[Traits<Real>::lanes] = {};

  /// Takes room for a point of each recording, so that nothing has to wait half way through what happens at
  /// one moment. Returns the lanes that found none.
  TWINLEAP_INLINE MaskOf<Real> reserve(Uint32 recordings, MaskOf<Real> lanes) {
    Real refused(0);
    for (int l = 0; l < Traits<Real>::lanes; ++l) {
      if (!lane(lanes, l) || places[l] < 0) continue;
#ifdef __CUDACC__
      rooms[l] = atomicAdd(batch.records.count, recordings);
#else
      rooms[l] = __atomic_fetch_add(batch.records.count, recordings, __ATOMIC_RELAXED);
#endif
      for (Uint32 r = 0; r < recordings && rooms[l] + r < batch.records.capacity; ++r) *record(l, r) = -1;
      if (rooms[l] + recordings > batch.records.capacity) set_lane(refused, l, ScalarOf<Real>(1));
    }
    return refused > Real(0);
  }

  template <class Columns, class X, class Instant>
  TWINLEAP_INLINE void write(int recording, const X& x, const Instant& at, Real time,
                             MaskOf<Real> lanes) const {
    Real values[Columns::size + 1] = {time};
    int filled = 1;
    Columns::each([&](auto column) { values[filled++] = column.value(x, at); });
    for (int l = 0; l < Traits<Real>::lanes; ++l) {
      if (!lane(lanes, l) || places[l] < 0) continue;
      double* numbers = record(l, recording);
      numbers[0] = recording;
      numbers[1] = places[l];
      TWINLEAP_UNROLL for (int i = 0; i <= Columns::size; ++i) numbers[2 + i] = double(lane(values[i], l));
    }
  }

  TWINLEAP_INLINE double* record(int l, Uint32 recording) const {
    return batch.records.values + Uint64(rooms[l] + recording) * batch.records.width;
  }
};

template <int Surface, Sense Way, int Recording, bool AfterTransient, class Columns>
struct Section : Listener<Surface, Way> {
  template <class X, class Tried, class Real>
  static TWINLEAP_INLINE void happen(X& x, Tried& trial, const Readings<typename X::Job, Real>& /*readings*/,
                                     MaskOf<Real> lanes, MaskOf<Real> /*jumped*/, Recorder<Real>& recorder) {
    if constexpr (AfterTransient) lanes = lanes && past_transient(x, trial.end);
    recorder.template write<Columns>(Recording, x, trial.end, x.time(trial.end), lanes);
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
struct Schedule : Timer {
  /// So that rounding loses neither the run's first point nor its last.
  template <class X, class Real>
  static TWINLEAP_INLINE Real slack(const X& x, Real time) {
    return fma(Real(is_precise<Real> ? 1e-12 : 2 * epsilon<Real>), abs(x.span()),
               Real(2 * epsilon<Real>) * abs(time));
  }
  template <class X>
  static TWINLEAP_INLINE void begin(X& x, const Batch& batch) {
    using Real = typename X::Real;
    const Real start = x.time(x.now), delay = AfterTransient ? -x.measured_time(x.now) : Real(0);
    const Real earliest = fma(delay - slack(x, start), x.direction(), start);
    x.turn[Slot] = {Times::first_turn(x, earliest, batch), Real(0)};
    x.due[Slot] = Times::time(x, x.turn[Slot], batch);
  }

  template <class X, class Instant>
  static TWINLEAP_INLINE auto wait(const X& x, const Instant& at) {
    return (x.due[Slot] - x.time(at)) * x.direction();
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto allowance(const X& x, const Instant& at) {
    using Real = typename X::Real;
    const Real at_the_end = slack(x, x.due[Slot]);
    return where(abs(at.elapsed.value - x.span()) <= at_the_end, Real(2) * at_the_end,
                 Real(2 * epsilon<Real>) * abs(x.due[Slot]));
  }
  template <class X, class Tried, class Mask, class Real>
  static TWINLEAP_INLINE Mask happen(X& x, Tried& trial, Mask lanes, Mask cut, Recorder<Real>& recorder) {
    recorder.template write<Columns>(Recording, x, trial.end, x.due[Slot], lanes);
    count(lanes, x.turn[Slot], Real(1));
    assign(lanes, x.due[Slot], Times::time(x, x.turn[Slot], recorder.batch));
    return lanes && !cut && wait(x, trial.end) <= allowance(x, trial.end);
  }
};

}  // namespace twinleap::kernels
