// The fused loop. Each round tries one step in every lane: an ordinary one, or a probe for an event.
#pragma once

#include "kernels/accuracy.hpp"
#include "kernels/events/aim.hpp"
#include "kernels/events/scan.hpp"
#include "kernels/range.hpp"
#include "kernels/steppers/stepper.hpp"
#include "kernels/stiffness.hpp"

namespace twinleap::kernels {

/// What has become of the lanes that tried a new step.
template <class Mask>
struct Verdict {
  Mask accepted, rejected, halted;
};

/// Gives a status to the lanes that must not take the planned step, and returns them.
template <class Job, class Real>
TWINLEAP_INLINE auto refuse_step(Trajectory<Job, Real>& x, const Plan<Real>& plan,
                                 const Trial<Job, Real>& trial, MaskOf<Real> fresh) {
  MaskOf<Real> backwards{}, too_small{}, exhausted{};
  if constexpr (Job::transformed) backwards = !(plan.pace > Real(0));
  if constexpr (Job::adaptive || Job::transformed) too_small = step_is_too_small(x, plan);
  if constexpr (Job::limits_steps) {
    exhausted =
        (Job::adaptive ? x.steps.value + x.rejected.value : x.accepted_steps()) >= Real(Job::max_steps);
  } else if constexpr (has_pieces<Job>) {
    exhausted = x.pieces.value - x.steps.value >= Real(1e8);
  }
  const auto refused = fresh && (backwards || too_small || exhausted);
  if (rarely(refused)) {
    const auto lost = is_nan(nan_in_point<Job>(trial.end.point));
    Real why = where(too_small, where(lost, Real(nonfinite), Real(step_too_small)), Real(max_steps));
    if constexpr (Job::cuts_steps) assign(too_small && x.chatter > Real(1), why, Real(Job::chattering));
    assign(refused, x.status, where(backwards, Real(bad_step), why));
  }
  return refused;
}

template <class Job, class Real>
TWINLEAP_INLINE void judge_by_tolerance(Trajectory<Job, Real>& x, const Plan<Real>& plan,
                                        const Trial<Job, Real>& trial, const Survey<Job, Real>& survey,
                                        Real ratio, Verdict<MaskOf<Real>>& verdict) {
  const auto tried = verdict.accepted;
  verdict.accepted = tried && ratio <= Real(1);
  Real most_growth(4);
  if constexpr (Job::features_of_rates > 0) {
    const Real excess = where(is_collapsing(x, plan), Real(0), survey.excess_of_rates());
    verdict.accepted = verdict.accepted && !(excess > Real(1));
    most_growth = resizing_for(excess);
  }
  verdict.rejected = tried && !verdict.accepted;
  count(verdict.rejected, x.rejected, Real(1));
  const Real growth = growth_of_step(x, plan.length, ratio, verdict.accepted);
  const Real next = plan.length * (Job::features_of_rates > 0 ? smaller(growth, most_growth) : growth);
  // A step that is being scanned must keep its plan.
  assign(watched<Job> > 0 ? verdict.rejected : tried, x.next_step, next);
  if constexpr (watched < Job >> 0) assign(verdict.accepted, x.scan.next_step, next);
  if constexpr (Job::measures_roughness) {
    assign(verdict.accepted, x.roughness, larger(roughness(x, trial, Real(0)), x.roughness));
  }
}

/// A fixed step is split where it could pass over a bump, or fails on the way to a surface.
template <class Job, class Real>
TWINLEAP_INLINE void judge_fixed_step(Trajectory<Job, Real>& x, const Plan<Real>& plan,
                                      Trial<Job, Real>& trial, const Survey<Job, Real>& survey,
                                      Verdict<MaskOf<Real>>& verdict) {
  const auto split = [&](MaskOf<Real> lanes, Real share) {
    assign(lanes, x.longest_piece, plan.piece * share);
    verdict.rejected = verdict.rejected || lanes;
    verdict.accepted = verdict.accepted && !lanes;
  };
  if constexpr (Job::features_of_rates > 0) {
    const Real excess = survey.excess_of_step(0, Job::features_of_rates);
    const auto too_long = verdict.accepted && excess > Real(1);
    if (rarely(too_long)) split(too_long && !is_collapsing(x, plan), resizing_for(excess));
  }
  const Real jump = energy_jump(x, trial.end);
  auto suspect = verdict.accepted;
  if constexpr (!Job::measures_roughness)
    suspect = suspect && (may_be_rough(x, trial, jump) || !trial.converged);
  if (!rarely(suspect)) return;
  const Real rough = roughness(x, trial, jump);
  const auto lost =
      is_nan(nan_in_point<Job>(trial.end.point) + nan_unless_finite<0, Job::state_size>(trial.error));
  auto failed = suspect && (!trial.converged || lost || !(rough <= Real(Job::divergence_limit)));
  if constexpr (Job::surfaces > 0) {
    const auto curable = (lost && survey.nears_surface(false)) || survey.nears_surface(true);
    split(failed && curable && plan.piece > Real(0x1p-60), Real(0.5));
    failed = failed && verdict.accepted;
  }
  assign(failed, x.status,
         where(!trial.converged, Real(no_convergence), where(lost, Real(nonfinite), Real(diverged))));
  verdict.halted = verdict.halted || failed;
  verdict.accepted = verdict.accepted && !failed;
  assign(suspect && verdict.accepted, x.roughness, larger(rough, x.roughness));
}

/// After a cut the rates are others, so the old step is only a guess. It must not grow from cut to cut.
template <class Job, class Real>
TWINLEAP_INLINE void plan_after_cut(Trajectory<Job, Real>& x, const Plan<Real>& plan, MaskOf<Real> lanes) {
  const Real longest = abs(plan.length) * larger(Real(4) * x.scan.done, Real(0.5));
  assign(lanes, x.scan.next_step, smaller(abs(x.scan.next_step), longest) * x.direction());
  assign(lanes, x.last_ideal_step, Real(0));
}

/// One round. Returns whether the loop can go on: no lane has ended, and none waits for room or for a kernel.
template <class Job, class Real>
TWINLEAP_INLINE bool attempt(Trajectory<Job, Real>& x, Recorder<Real>& recorder) {
  using Mask = MaskOf<Real>;
  constexpr bool scans = watched < Job >> 0;
  x.recall_time();
  raise_floors(x);
  Plan<Real> plan = plan_step(x);
  const Real fraction = scans ? x.scan.fraction : Real(1);
  const Mask fresh = scans ? x.scan.probes == Real(0) : every_lane<Real>();
  [[maybe_unused]] Mask aimed{};
  if constexpr (Job::aims_at_knots) aimed = aim_at_knots(x, plan, fresh);

  Trial<Job, Real> trial;
  Job::Stepper::step(x, scans ? plan.length * fraction : plan.length, trial);
  set_clock(x, plan, fraction, trial.end);
  Real ratio(0);
  if constexpr (Job::adaptive) ratio = Accuracy<Job, Real>(x, trial).judge(plan, fresh);
  update_measures(x, trial);
  // A measure must not end the orbit, and a ratio that is NaN stays so.
  if constexpr (Job::adaptive && any_judges_steps(typename Job::Measures{}))
    assign(trial.unresolved > ratio && !is_collapsing(x, plan), ratio, trial.unresolved);
  if constexpr (Job::has_rosenbrock) vet_rosenbrock_step(x, trial, ratio, fresh);
  Survey<Job, Real> survey(x, plan, trial.end);
  Job::Listeners::each([&](auto listener) { listener.watch(x, trial, survey.readings); });

  Verdict<Mask> verdict{.halted = refuse_step(x, plan, trial, fresh)};
  verdict.accepted = fresh && !verdict.halted;
  if constexpr (Job::adaptive) judge_by_tolerance(x, plan, trial, survey, ratio, verdict);
  if constexpr (!Job::adaptive) judge_fixed_step(x, plan, trial, survey, verdict);
  if constexpr (checks_range<Job>) {
    const Mask lost = verdict.accepted && leaves_range(x, trial.end);
    assign(lost, x.status, Real(Job::out_of_range));
    verdict.accepted = verdict.accepted && !lost;
    verdict.halted = verdict.halted || lost;
  }
  if constexpr (Job::counts_evaluations)
    count(verdict.accepted || verdict.rejected, x.evaluations, trial.evaluations);

  Mask complete = verdict.accepted, moved = complete, ended{}, cut{};
  Real ending(ok);
  if constexpr (scans) {
    const Mask eventful = !fresh || (complete && !survey.is_quiet());
    moved = complete = complete && !eventful;
    Readings<Job, Real>::zip(copy_in(complete), x.seen, survey.readings);
    if (rarely(eventful)) {
      const Scanned<Mask> scanned = Scanner<Job, Real>(x, plan, trial, survey).run(eventful, recorder);
      complete = complete || scanned.complete;
      moved = complete && fraction > Real(0);
      cut = scanned.cut;
      ended = scanned.complete && x.scan.ending != Real(running);
      assign(ended, ending, x.scan.ending);
      verdict.halted = verdict.halted || scanned.halted;
      if constexpr (Job::adaptive && Job::cuts_steps) plan_after_cut(x, plan, cut);
      x.scan.reset(scanned.complete);
    }
    // A step that a knot has kept short says little of how long the next may be.
    if constexpr (Job::adaptive && Job::aims_at_knots)
      assign(complete && aimed && abs(x.next_step) > abs(x.scan.next_step), x.scan.next_step, x.next_step);
    if constexpr (Job::adaptive) assign(complete, x.next_step, x.scan.next_step);
    if constexpr (Job::cuts_steps) assign(complete && !cut, x.chatter, Real(0));
  }
  if constexpr (!Job::transformed) ended = ended || (complete && plan.last && fraction == Real(1));

  Job::Populations::each([&](auto population) {
    const Mask lost = population.is_lost(x, trial.end, moved);
    assign(lost, ending, Real(Job::underflow));
    ended = ended || lost;
  });
  if constexpr (Job::watches_stiffness) {
    const Mask due = moved && !cut && !ended && x.steps.value >= x.stiffness.next_look;
    if (rarely(due)) {
      look_for_stiffness(x, plan, trial, due);
      if (needs_second_kernel(x)) verdict.halted = due || verdict.halted;
    }
  }
  Moment<Job, Real>::zip(copy_in(moved || cut), x.now, trial.end);
  raise_floors(x, trial, moved);
  count_step(x, plan, fraction, moved);
  if (!rarely(ended || verdict.halted)) return true;
  assign(ended, x.status, ending);
  return false;
}

/// Every lane must be running. Returns the rounds that were taken.
template <class Job, class Real>
TWINLEAP_INLINE Uint32 advance(Trajectory<Job, Real>& x, Uint32 rounds, Recorder<Real>& recorder) {
  if (needs_second_kernel(x)) {
#ifdef __CUDACC__
    *recorder.batch.wants_second_kernel = 1;
#else
    __atomic_store_n(recorder.batch.wants_second_kernel, 1, __ATOMIC_RELAXED);
#endif
    return 0;
  }
  // It is 0 already. Saying so frees its registers.
  if constexpr (Job::watches_stiffness && !Job::has_rosenbrock) x.stiffness.pause = Real(0);
  Uint32 taken = 1;
  while (attempt(x, recorder) && taken < rounds) ++taken;
  return taken;
}

}  // namespace twinleap::kernels
