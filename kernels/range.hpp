// Ends a trajectory whose numbers leave the range of a pair of floats. docs/precision.md defines it.
#pragma once

#include "kernels/trajectory.hpp"

namespace twinleap::kernels {

template <class Job>
constexpr bool checks_range = Job::out_of_range != running;

/// For each rate and then each measure's formula, the size below which it has lost digits to the ends of the
/// range. One more is positive where any formula has magnified such a loss. Floats do for these.
template <class Job, class Real>
struct RangeDoubts {
  using Plain = PlainOf<Real>;

  Plain of[Job::state_size + Job::measure_columns + 1];

  TWINLEAP_INLINE explicit RangeDoubts(const Trajectory<Job, Real>& x) {
    struct {
      Plain constants[room_for<Job::constants>], mode[room_for<Job::surfaces>],
          sliding[room_for<Job::surfaces>];
      const DataArray* data;
    } member;
    if constexpr (Job::reads_data) member.data = x.data;
    Plain point[point_size<Job>];
    TWINLEAP_UNROLL for (int i = 0; i < Job::constants; ++i) member.constants[i] = leading(x.constants[i]);
    TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) point[i] = leading(x.now.point[i]);
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      member.mode[j] = leading(x.mode[j]);
      if (Job::surface(j).slides) member.sliding[j] = leading(x.sliding[j]);
    }
    Job::range_doubts(member, point, leading(x.time(x.now)), of);
  }

  TWINLEAP_INLINE MaskOf<Real> magnified() const {
    return ThreadGroup<Job>::in_any(of[Job::state_size + Job::measure_columns] > Plain(0));
  }
};

/// Of a step: the lanes in which a formula fails at its start, or a variable sinks out of the range. One that
/// rises from 0 may pass through.
template <class Job, class Real>
TWINLEAP_INLINE MaskOf<Real> leaves_range(const Trajectory<Job, Real>& x, const Moment<Job, Real>& end) {
  using Plain = PlainOf<Real>;
  MaskOf<Real> lost = RangeDoubts<Job, Real>(x).magnified();
  TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
    const Plain before = abs(leading(x.now.point[i]));
    lost = either(lost, both(before < Plain(Job::least_size), abs(leading(end.point[i])) < before));
  }
  return lost;
}

/// Whether the numbers of a member's row have all their digits.
template <class Job, class Real>
TWINLEAP_INLINE bool ends_in_range(const Trajectory<Job, Real>& x) {
  const RangeDoubts<Job, Real> doubts(x);
  bool sound = !doubts.magnified();
  const auto require = [&](double doubt, Real value) {
    sound = sound && (doubt == 0 || doubt < abs(double(value)));
  };
  TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
    require(x.now.point[i] == 0 ? 0 : Job::least_size, x.now.point[i]);
    require(doubts.of[i] * abs(double(x.now.elapsed.value)), x.now.point[i]);
  }
  int column = 0;
  Job::Measures::each([&](auto measure) {
    if constexpr (!decltype(measure)::at_end) {
      if (const Real value = measure.value(x, x.now); !is_nan(value))
        require(doubts.of[Job::state_size + column], value);
    }
    column += measure.columns;
  });
  return sound;
}

}  // namespace twinleap::kernels
