// The stages of an embedded pair, and their weighted sums. Weights of 0 cost nothing.
#pragma once

#include "kernels/steppers/one_copy.hpp"
#include "kernels/steppers/sinusoids.hpp"

namespace twinleap::kernels {

template <int N>
struct Index {
  static constexpr int value = N;
};

/// The rates at each stage of a step. The tableau has a row for each stage, and then those of Sum.
template <class Job, class Real>
struct StageRates {
  static_assert(DescribesTableau<Job>);
  enum Sum { change = Job::stages, error, position, position_error, embedded_position };

  Real rates[Job::stages][carried_size<Job>];

  /// Calls prepare(Index<S>), and then evaluate(S), for each stage in turn. `prepare` is not called for the
  /// first.
  template <int First = 0, class Prepare, class Evaluate>
  static TWINLEAP_INLINE void each_stage(Prepare prepare, Evaluate evaluate) {
    if constexpr (!Job::unrolls_stages) {
      TWINLEAP_ROLLED for (int s = 0; s < Job::stages; ++s) {
        dispatch<0, Job::stages>(s, prepare);
        evaluate(s);
      }
    } else if constexpr (First < Job::stages) {
      dispatch<First, First + 1>(First, prepare);
      evaluate(First);
      each_stage<First + 1>(prepare, evaluate);
    }
  }

  /// Calls visit(i) for the places from `first` up to `end`.
  template <class Visitor>
  static TWINLEAP_INLINE void each_place(int first, int end, Visitor visit) {
    if constexpr (Job::unrolls_sums) {
      TWINLEAP_UNROLL for (int i = first; i < end; ++i) visit(i);
    } else {
      TWINLEAP_ROLLED for (int i = first; i < end; ++i) visit(i);
    }
  }

  /// Place i's rates, weighted by a row. The latest stage comes last, since it is the one to wait for.
  template <int Row, int Column = Job::stages - 1>
  TWINLEAP_INLINE Real sum(int i) const {
    constexpr Uint32 here = Uint32(1) << Column, before = Job::columns(Row) & (here - 1);
    if constexpr ((Job::columns(Row) & here) == 0) {
      return sum<Row, Column - 1>(i);
    } else if constexpr (before == 0) {
      return Real(Job::weight(Row, Column)) * rates[Column][i];
    } else {
      return fma(Real(Job::weight(Row, Column)), rates[Column][i], sum<Row, Column - 1>(i));
    }
  }

 private:
  template <int First, int End, class Prepare>
  static TWINLEAP_INLINE void dispatch(int s, Prepare prepare) {
    constexpr int middle = (First + End) / 2;
    if constexpr (End - First > 1) {
      s < middle ? dispatch<First, middle>(s, prepare) : dispatch<middle, End>(s, prepare);
    } else if constexpr (First > 0) {
      prepare(Index<First>{});
    }
  }
};

/// The time at each stage of a step.
template <class Job, class Real>
struct StageClock {
  TWINLEAP_INLINE StageClock(const Trajectory<Job, Real>& x, Real length)
      : start_(Job::shared_clock ? first_vector(x.time(x.now)) : x.time(x.now)),
        length_(Job::shared_clock ? first_vector(length) : length) {}

  TWINLEAP_INLINE Real operator()(int stage) const { return fma(Real(Job::node(stage)), length_, start_); }

 private:
  Real start_, length_;
};

}  // namespace twinleap::kernels
