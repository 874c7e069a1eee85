// Keeps a step from going far past the next knot of a table. A narrow piece is soon absurd beyond its ends,
// and a knot in the time can be hit without a probe.
#pragma once

#include "kernels/control.hpp"
#include "kernels/events/levels.hpp"

namespace twinleap::kernels {

/// The length of the longest step from the present readings.
template <class Job, class Real>
TWINLEAP_INLINE Real reach_of_pieces(const Trajectory<Job, Real>& x, Real pace) {
  Real reach = infinity<Real>();
  TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
    if (Job::surface(j).aim == 0) continue;
    const Real speed = x.seen.slope(j) * x.direction();
    const Real level = where(speed > Real(0), level_of(x, j, x.mode[j] + Real(1)), level_of(x, j, x.mode[j]));
    const Real way = (level - x.seen.value(j)) / speed, wanted = Job::surface(j).aim == 1 ? way : way + way;
    assign(speed != Real(0) && wanted < reach, reach, wanted);
  }
  const Real time = larger(abs(x.now.elapsed.value), Real(0x1p-20) * abs(x.span()));
  return larger(reach, Real(0x1p-38) * time / pace);
}

/// Returns the lanes whose plan it has shortened. Only `fresh` ones are at the start of their step.
template <class Job, class Real>
TWINLEAP_INLINE MaskOf<Real> aim_at_knots(Trajectory<Job, Real>& x, Plan<Real>& plan, MaskOf<Real> fresh) {
  assign(fresh, x.reach, reach_of_pieces(x, plan.pace));
  const MaskOf<Real> aimed = x.reach < Real(63.0 / 64) * abs(plan.length);
  if constexpr (has_pieces<Job>) assign(aimed, plan.piece, plan.piece * (x.reach / abs(plan.length)));
  assign(aimed, plan.length, x.reach * x.direction());
  plan.last = plan.last && !aimed;
  return aimed;
}

}  // namespace twinleap::kernels
