// What the rest of the kernels know of a stepper. A job names its own as Job::Stepper.
#pragma once

#include "kernels/trajectory.hpp"

namespace twinleap::kernels {

/// Beside these, a stepper has `Memory<Real>`, which it carries from step to step in Moment::memory.
template <class S, class Job, class Real>
concept StepperOf = requires(const Trajectory<Job, Real>& x, Moment<Job, Real>& at, Trial<Job, Real>& trial) {
  /// Fills the trial's end point, error, integrals, `converged` and `evaluations`, for a step of this length.
  S::step(x, Real(), trial);
  /// Variable i starts afresh from at.point[i], plus a part that is too small for the point to hold.
  S::restart(at, 0, Real());
  /// That part, as it is after a step.
  { S::remainder(at, 0) } -> SameAs<Real>;
};

/// Calls visit(first, end) for each run of places that holds coordinates, or momenta.
template <class Job, bool Coordinates, class Visitor>
TWINLEAP_INLINE void each_side(Visitor visit) {
  Coordinates ? visit(0, Job::state_coordinates) : visit(Job::state_coordinates, Job::state_size);
  TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
    const int first = Job::state_size + j * Job::tangent_size, middle = first + Job::tangent_coordinates;
    Coordinates ? visit(first, middle) : visit(middle, first + Job::tangent_size);
  }
  if constexpr (Coordinates && Job::integrals > 0) visit(point_size<Job>, carried_size<Job>);
}

template <class Job, bool Coordinates, class Visitor>
TWINLEAP_INLINE void each_place_of(Visitor visit) {
  each_side<Job, Coordinates>(
      [&](int first, int end) { TWINLEAP_UNROLL for (int i = first; i < end; ++i) visit(i); });
}

/// The memory of a stepper: Rows numbers for each variable of the state.
template <class Job, class Real, int Rows>
struct StateRows {
  Real row[room_for<Rows>][Job::state_size];

  template <class Visitor, class... Memories>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, Memories&... m) {
    TWINLEAP_UNROLL for (int r = 0; r < Rows; ++r) {
      TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) visit(m.row[r][i]...);
    }
  }
};

}  // namespace twinleap::kernels
