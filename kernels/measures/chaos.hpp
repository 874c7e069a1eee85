// Chaos indicators, all from one set of tangent vectors.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

/// The exponent of rank Rank, from 1, among the first Among vectors.
template <int Index, int Rank, int Among>
struct Lyapunov : Measure<Index> {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    using Real = typename X::Real;
    using Group = ThreadGroup<typename X::Job>;
    constexpr int slots = (Among + Group::size - 1) / Group::size;
    Real own[slots], growth[Among];
    for (int j = 0; j < slots; ++j) own[j] = log_growth(at.doublings[j].value, at.stretch[j]);
    TWINLEAP_ROLLED for (int k = 0; k < Among; ++k) growth[k] = Group::of_vector(k, own);
    TWINLEAP_ROLLED for (int place = 0; place < Rank; ++place) {
      TWINLEAP_ROLLED for (int j = place + 1; j < Among; ++j) {
        const Real high = larger(growth[place], growth[j]);
        growth[j] = smaller(growth[place], growth[j]);
        growth[place] = high;
      }
    }
    return per_time(x, at, growth[Rank - 1]);
  }
};

/// The fast Lyapunov indicator (Froeschle, Lega and Gonczi 1997).
template <int Index>
struct Fli : Measure<Index, 2> {
  enum { doublings, stretch };

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& at) {
    at.kept[Index][doublings] = typename X::Real(0);
    at.kept[Index][stretch] = typename X::Real(1);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& /*x*/, Tried& trial) {
    auto* kept = trial.end.kept[Index];
    using Group = ThreadGroup<typename X::Job>;
    const auto now = Group::from(0, trial.end.doublings[0].value),
               rest = Group::of_vector(0, trial.end.stretch);
    const auto longer = now > kept[doublings] || (now == kept[doublings] && rest > kept[stretch]);
    assign(longer, kept[doublings], now);
    assign(longer, kept[stretch], rest);
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    return log_growth(at.kept[Index][doublings], at.kept[Index][stretch]);
  }
};

/// The mean exponential growth factor of nearby orbits (Cincotta and Simo 2000).
template <int Index>
struct Megno : Measure<Index, 5> {
  enum { moment, moment_dropped, integral, integral_dropped, last_y };

  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& /*x*/, Instant& at) {
    TWINLEAP_UNROLL for (int i = 0; i <= last_y; ++i) at.kept[Index][i] = typename X::Real(0);
  }
  template <class X, class Tried>
  static TWINLEAP_INLINE void update(const X& x, Tried& trial) {
    using Real = typename X::Real;
    Real* kept = trial.end.kept[Index];
    const Real before = larger(x.measured_time(x.now), Real(0)), after = x.measured_time(trial.end);
    accumulate(kept + moment,
               (before + after) * quick_log(ThreadGroup<typename X::Job>::of_vector(0, trial.length)));
    const Real y = where(after > Real(0), kept[moment] * quick_reciprocal(after), Real(0));
    accumulate(kept + integral, Real(0.5) * (after - before) * (kept[last_y] + y));
    kept[last_y] = y;
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return per_time(x, at, at.kept[Index][integral]);
  }
};

/// The smaller alignment index (Skokos 2001), in a form that does not cancel as the vectors align.
template <int Index>
struct Sali : Measure<Index> {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    using Real = typename X::Real;
    return abs(at.unbent[1][1]) * sqrt(Real(2) / (Real(1) + abs(at.unbent[1][0])));
  }
};

/// The generalised alignment index (Skokos, Bountis and Antonopoulos 2007).
template <int Index, int K>
struct Gali : Measure<Index> {
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& /*x*/, const Instant& at) {
    typename X::Real volume(1);
    TWINLEAP_UNROLL for (int j = 1; j < K; ++j) volume = volume * at.unbent[j][j];
    return volume;
  }
};

}  // namespace twinleap::kernels
