// Tells a step's error from the rounding of its rates, which no shorter step would reduce.
// It is seldom needed, so it takes one trajectory at a time.
#pragma once

#include "kernels/trajectory.hpp"

// On a GPU a call would put all of these arrays on the stack. Inline, they are the loop's own registers.
#ifdef __CUDACC__
#define TWINLEAP_SELDOM TWINLEAP_INLINE
#define TWINLEAP_EACH_FLOOR TWINLEAP_UNROLL
#else
#define TWINLEAP_SELDOM TWINLEAP_OUTLINE
#define TWINLEAP_EACH_FLOOR TWINLEAP_ROLLED
#endif

namespace twinleap::kernels {

/// What formulas read of one lane's trajectory, beside its point and its time.
template <class Job>
struct OneLane {
  typename Job::Scalar constants[room_for<Job::constants>], mode[room_for<Job::surfaces>],
      sliding[room_for<Job::surfaces>];
  const DataArray* data;

  template <class X>
  TWINLEAP_INLINE void take_lane(const X& x, int l) {
    if constexpr (Job::reads_data) data = x.data;
    TWINLEAP_UNROLL for (int i = 0; i < Job::constants; ++i) constants[i] = lane(x.constants[i], l);
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      mode[j] = lane(x.mode[j], l);
      if (Job::surface(j).slides) sliding[j] = lane(x.sliding[j], l);
    }
  }
};

/// One lane's step. It stands for the trajectory in Job::rounding_of_rates.
template <class Job>
struct SuspectStep : OneLane<Job> {
  using Real = typename Job::Scalar;
  static constexpr int size = floor_count<Job>;

  Real point[2][Job::state_size], time[2], length;
  Real error[size], damping[Job::has_rosenbrock ? Job::state_size : 1];
  Real floor[size];  ///< The result: what rounding calls for.

  TWINLEAP_SELDOM void find_floors() {
    TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) floor[i] = 0;
    TWINLEAP_ROLLED for (int of_time = 0; of_time <= int(Job::reads_time); ++of_time) explain(of_time != 0);
  }

 private:
  static constexpr double half_epsilon = epsilon<Real> / 2;
  /// A step's sums amplify rounding, and its length grows only while the error is far below the tolerance.
  static constexpr double margin = 1 << (Job::order < 8 ? 4 : Job::order / 2);

  /// By the rounding of the variables, or of the time. What is rounding in one variable passes to those that
  /// read it.
  TWINLEAP_INLINE void explain(bool of_time) {
    bool explained[size];
    Real bound[size];
    TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) explained[i] = false;
    bool more = true;
    TWINLEAP_ROLLED for (int round = 0; round < 8 && more; ++round) {
      find_bounds(of_time, explained, bound);
      more = false;
      TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) {
        if (!(error[i] > 0 && 4 * error[i] <= bound[i] && bound[i] < infinity<Real>())) continue;
        floor[i] = larger(floor[i], floor_for(i, bound[i], of_time));
        more = more || !explained[i];
        explained[i] = true;
      }
    }
  }

  /// The smaller of the two ends' bounds, since one end may lie on a singular point.
  TWINLEAP_INLINE void find_bounds(bool of_time, const bool* explained, Real* bound) const {
    Real here[Job::state_size], doubts[Job::state_size + 1], of_rates[size];
    TWINLEAP_ROLLED for (int end = 0; end < 2; ++end) {
      TWINLEAP_EACH_FLOOR for (int i = 0; i < Job::state_size; ++i) {
        here[i] = end == 0 ? point[0][i] : point[1][i];
        doubts[i] = (of_time ? 0 : abs(here[i])) + (explained[i] ? error[i] * Real(1 / half_epsilon) : 0);
      }
      const Real now = end == 0 ? time[0] : time[1];
      doubts[Job::state_size] = of_time ? abs(now) : 0;
      Job::rounding_of_rates(*this, here, now, doubts, of_rates);
      TWINLEAP_EACH_FLOOR for (int i = 0; i < size; ++i) {
        Real of_end = Real(margin * half_epsilon) * length * of_rates[i];
        if (Job::has_rosenbrock && i < Job::state_size) of_end = of_end / (1 + damping[i]);
        bound[i] = end == 0 ? of_end : min(of_end, bound[i]);
      }
    }
  }

  /// Rounding grows without bound near a singularity, and must not excuse a step across it.
  TWINLEAP_INLINE Real floor_for(int i, Real bound, bool of_time) const {
    const Real needed = smaller(256 * error[i], bound);
    if (i >= Job::state_size) return needed;
    const Real own_size = larger(abs(point[0][i]), abs(point[1][i]));
    if (own_size <= 16 * bound) return 4 * bound;  // The variable is nothing else.
    return smaller(needed, of_time ? Real(1e-4) * own_size : Real(Job::absolute_tolerance));
  }
};

}  // namespace twinleap::kernels
