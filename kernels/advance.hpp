// The fused loop. Each round tries one step in every lane: an ordinary one, or a probe for an event.
#pragma once

#include "kernels/control.hpp"
#include "kernels/events/resolve.hpp"
#include "kernels/steppers/stepper.hpp"

namespace twinleap::kernels {

template <class Mask, class Real>
TWINLEAP_INLINE void count(Mask lanes, Counter<Real>& tally, Real amount) {
  const Counter<Real> more = tally.plus(amount);
  Counter<Real>::zip([&](Real& old, const Real& fresh) { assign(lanes, old, fresh); }, tally, more);
}

/// Gives a status to the lanes that must not take the planned step, and returns them.
template <class Job, class Real>
TWINLEAP_INLINE auto refuse_step(Trajectory<Job, Real>& x, const Plan<Real>& plan,
                                 const Trial<Job, Real>& trial, MaskOf<Real> fresh) {
  MaskOf<Real> backwards{}, tiny{}, exhausted{};
  if constexpr (Job::transformed) backwards = !(plan.pace > Real(0));
  if constexpr (Job::adaptive || Job::transformed) tiny = step_is_too_small(x, plan);
  if constexpr (Job::limits_steps) {
    exhausted = (Job::adaptive ? x.steps.value + x.rejected.value : x.steps.value) >= Real(Job::max_steps);
  }
  const auto refused = fresh && (backwards || tiny || exhausted);
  if (rarely(refused)) {
    const auto lost = is_nan(nan_unless_finite<0, point_size<Job>>(trial.end.point));
    const Real why = where(tiny, where(lost, Real(nonfinite), Real(step_too_small)), Real(max_steps));
    assign(refused, x.status, where(backwards, Real(bad_step), why));
  }
  return refused;
}

/// Gives a status to the lanes whose fixed step has failed, and returns them.
template <class Job, class Real>
TWINLEAP_INLINE auto judge_fixed_step(Trajectory<Job, Real>& x, Trial<Job, Real>& trial, MaskOf<Real> fresh) {
  const Real jump = energy_jump(x, trial.end);
  const auto suspect =
      Job::measures_roughness ? fresh : fresh && (may_be_rough(trial, jump) || !trial.converged);
  if (!rarely(suspect)) return suspect;
  const Real rough = roughness(x, trial, jump);
  const auto lost = is_nan(nan_unless_finite<0, point_size<Job>>(trial.end.point) +
                           nan_unless_finite<0, Job::state_size>(trial.error));
  const auto failed = suspect && (!trial.converged || lost || !(rough <= Real(Job::divergence_limit)));
  assign(failed, x.status,
         where(!trial.converged, Real(no_convergence), where(lost, Real(nonfinite), Real(diverged))));
  assign(suspect && !failed, x.roughness, larger(rough, x.roughness));
  return failed;
}

/// One round. Returns whether the loop can go on: no lane has ended, and none waits for room.
template <class Job, class Real>
TWINLEAP_INLINE bool attempt(Trajectory<Job, Real>& x, Recorder<Real>& recorder) {
  using Mask = MaskOf<Real>;
  constexpr bool has_events = Job::Events::size > 0;
  x.recall_time();
  const Plan<Real> plan = plan_step(x);
  const Real fraction = has_events ? x.search.fraction : Real(1);

  Trial<Job, Real> trial;
  Job::Stepper::step(x, has_events ? plan.length * fraction : plan.length, trial);
  set_clock(x, plan.length, fraction, trial.end);
  const Real ratio = Job::adaptive ? error_ratio(trial) : Real(0);
  update_measures(x, trial);
  Job::Events::each([&](auto event) { event.watch(x, trial); });

  const Mask fresh = has_events ? x.search.event == Real(x.search.idle) : every_lane<Real>();
  Mask halted = refuse_step(x, plan, trial, fresh), accepted = fresh && !halted, rejected{};
  if constexpr (Job::adaptive) {
    rejected = accepted && !(ratio <= Real(1));
    accepted = accepted && !rejected;
    count(rejected, x.rejected, Real(1));
    if constexpr (Job::measures_roughness) {
      assign(accepted, x.roughness, larger(roughness(x, trial, Real(0)), x.roughness));
    }
  } else {
    halted = halted || judge_fixed_step(x, trial, accepted);
    accepted = accepted && !halted;
  }
  if constexpr (Job::counts_evaluations) count(accepted || rejected, x.evaluations, trial.evaluations);

  Mask ended = Job::transformed ? Mask{} : plan.last && accepted;
  Real ending(ok);
  if constexpr (has_events) {
    const Mask eventful = !fresh || (accepted && any_event_fires(x, trial.end));
    if (rarely(eventful)) {
      const Resolution<Mask> resolution = resolve_events(x, trial, eventful, recorder);
      const Mask at_end = (accepted && !eventful) || resolution.complete;
      ended = at_end && (x.search.ending != Real(running) || (Job::transformed ? Mask{} : plan.last));
      accepted = at_end && x.search.extent > Real(0);  // a stop at the step's very start leaves no step
      halted = halted || resolution.waiting;
      ending = larger(x.search.ending, ending);
      x.search.reset(resolution.complete);
    }
  }

  if constexpr (Job::adaptive) choose_next_step(x, plan.length, ratio, accepted, rejected);
  Moment<Job, Real>::zip([&](Real& now, const Real& end) { assign(accepted, now, end); }, x.now, trial.end);
  count(accepted, x.steps, Real(1));
  if (!rarely(ended || halted)) return true;
  assign(ended, x.status, ending);
  return false;
}

/// Every lane must be running. Returns the rounds that were taken.
template <class Job, class Real>
TWINLEAP_INLINE Uint32 advance(Trajectory<Job, Real>& x, Uint32 rounds, Recorder<Real>& recorder) {
  Uint32 taken = 1;
  while (attempt(x, recorder) && taken < rounds) ++taken;
  return taken;
}

}  // namespace twinleap::kernels
