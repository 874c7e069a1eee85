// All that a trajectory carries from one step to the next.
//
// `Job` is the generated description of a job, whose members job.hpp declares. Each zip visits the fields
// that this job uses, in several objects at once: to load, store or blend them.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/data.hpp"
#include "kernels/events/state.hpp"
#include "kernels/job.hpp"
#include "kernels/real/exponential.hpp"
#include "kernels/real/sum.hpp"
#include "kernels/thread_group.hpp"

namespace twinleap::kernels {

/// The state and the tangent vectors: what has to be finite and accurate.
template <class Job>
constexpr int point_size = Job::state_size + (Job::tangents * Job::tangent_size);

/// 0, or NaN when a place of the point from First on is not finite, in any of the member's threads.
template <class Job, int First = 0, class Real>
TWINLEAP_INLINE Real nan_in_point(const Real* point) {
  return ThreadGroup<Job>::reduce(nan_unless_finite<First, point_size<Job>>(point),
                                  [](Real a, Real b) { return a + b; });
}

/// During a step the point is followed by the integrals of means, which start from 0.
template <class Job>
constexpr int carried_size = point_size<Job> + Job::integrals;

/// With equal steps that nothing cuts short, the time follows from their count and is not stored.
template <class Job>
constexpr bool stores_time = Job::adaptive || watched<Job> > 0;

/// Whether a fixed step can come in pieces.
template <class Job>
constexpr bool has_pieces = !Job::adaptive && Job::surfaces + Job::features_of_rates > 0;

/// The variables and the integrals that have an absolute tolerance of their own.
template <class Job>
constexpr int floor_count = Job::adapts_floors ? Job::state_size + Job::integrals : 0;

/// The most numbers that any of the job's measures keeps.
template <class... Measures>
TWINLEAP_INLINE constexpr int most_slots(List<Measures...> /*measures*/) {
  int most = 1;
  ((most = Measures::slots > most ? Measures::slots : most), ...);
  return most;
}

/// The size of the flow's Jacobian, or 0; and the slots in which some thread has one of its vectors.
template <class Job>
struct JacobianShape {
  static constexpr int size = Job::first_sensitivity - Job::first_of_jacobian;
  static constexpr int first_slot = Job::first_of_jacobian / Job::threads_of_member;
  static constexpr int slots = size > 0
                                   ? (Job::first_sensitivity - 1) / Job::threads_of_member + 1 - first_slot
                                   : 0;
};

/// The state at one time, with the measures up to then.
template <class Job, class Real>
struct Moment {
  using Memory = typename Job::Stepper::template Memory<Real>;

  Real point[point_size<Job>];
  Memory memory;  ///< The stepper's.
  Sum<Real, Job::adaptive || (Job::transformed && Job::compensated)> elapsed;
  Real energy, power;  ///< H and dH/dt, when watched.

  Real measuring;  ///< 1 once the transient has passed.
  /// A tangent vector has grown by stretch x 2^doublings, with the stretch in [1, 2).
  Real stretch[room_for<Job::tangents>];
  Counter<Real> doublings[room_for<Job::tangents>];
  /// Row j has the coordinates, in the orthonormal vectors, of unit vector j had it never been
  /// orthogonalised.
  Real unbent[room_for<Job::unbent_vectors>][room_for<Job::unbent_vectors>];
  /// Beside each of the Jacobian's vectors, one of its columns: the coordinates in those vectors, which are
  /// to be multiplied by 2^column_doublings.
  Real column[room_for<JacobianShape<Job>::slots>][room_for<JacobianShape<Job>::size>];
  Counter<Real> column_doublings[room_for<JacobianShape<Job>::slots>];
  Real kept[room_for<Job::kept_rows>][most_slots(typename Job::Measures{})];
  Real notes[room_for<Job::notes>];  ///< Of the measures that keep many numbers.

  template <class Visitor, class... Moments>
  static TWINLEAP_INLINE constexpr void zip_measures(Visitor visit, Moments&... m) {
    if constexpr (Job::has_transient) visit(m.measuring...);
    TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
      visit(m.stretch[j]...);
      Counter<Real>::zip(visit, m.doublings[j]...);
    }
    TWINLEAP_UNROLL for (int j = 1; j < Job::unbent_vectors; ++j) {
      TWINLEAP_UNROLL for (int i = 0; i <= j; ++i) visit(m.unbent[j][i]...);
    }
    TWINLEAP_UNROLL for (int j = 0; j < JacobianShape<Job>::slots; ++j) {
      TWINLEAP_UNROLL for (int i = 0; i < JacobianShape<Job>::size; ++i) visit(m.column[j][i]...);
      Counter<Real>::zip(visit, m.column_doublings[j]...);
    }
    TWINLEAP_UNROLL for (int i = 0; i < Job::notes; ++i) visit(m.notes[i]...);
    Job::Measures::each([&](auto measure) {
      TWINLEAP_UNROLL for (int c = 0; c < (measure.slots > 0 ? measure.columns : 0); ++c) {
        TWINLEAP_UNROLL for (int i = 0; i < measure.slots; ++i) visit(m.kept[measure.index + c][i]...);
      }
    });
  }

  template <class Visitor, class... Moments>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, Moments&... m) {
    TWINLEAP_UNROLL for (int i = 0; i < point_size<Job>; ++i) visit(m.point[i]...);
    Memory::zip(visit, m.memory...);
    if constexpr (stores_time<Job>) decltype(elapsed)::zip(visit, m.elapsed...);
    if constexpr (Job::watches_energy) {
      visit(m.energy...);
      visit(m.power...);
    }
    zip_measures(visit, m...);
  }
};

/// What stiffness.hpp keeps between its looks.
template <class Real>
struct Stiffness {
  static constexpr int enough = 3, first_look = 32;

  Real next_look;  ///< A count of steps.
  Real signs;      ///< Looks in a row that found the member stiff, up to `enough`.
  Real pause;      ///< Steps between looks after it has gone back; 0 until it has been over.

  TWINLEAP_INLINE MaskOf<Real> is_over() const { return signs == Real(enough); }
  TWINLEAP_INLINE MaskOf<Real> has_gone_over() const { return pause > Real(0) || is_over(); }
  /// Where going over does not pay, the tries grow rarer.
  TWINLEAP_INLINE Real longer_pause() const { return smaller(larger(pause + pause, Real(32)), Real(4096)); }
};

template <class JobType, class RealType>
struct Trajectory {
  using Job = JobType;
  using Real = RealType;
  using Mask = MaskOf<Real>;
  using Instant = Moment<Job, Real>;

  Real constants[room_for<Job::constants>];  ///< What depends on the member alone.
  Instant now;
  Real status;
  Real next_step, last_ideal_step;  ///< By tolerance.
  Counter<Real> steps, rejected, evaluations;
  Real roughness;
  Real floor[room_for<floor_count<Job>>];  ///< The error that is allowed however small the variable is.
  Real peak[Job::state_size];              ///< The largest size so far, of the members of populations.
  Real depth[Job::state_size];  ///< Of those: how far the logarithm lies below the range of numbers.
  Real doubts;                  ///< Rejections in a row, after which rounding is suspected.
  Real part, longest_piece;     ///< Of the present fixed step: what is done, and the next try.
  Counter<Real> pieces;         ///< Those that did not complete a fixed step.
  Stiffness<Real> stiffness;
  Scan<Real> scan;
  Readings<Job, Real> seen;  ///< At scan.done, as are the modes.
  Real mode[room_for<Job::surfaces>], sliding[room_for<Job::surfaces>];
  Real reach;    ///< The longest that the next knots allow the present step to be.
  Real chatter;  ///< Cuts in a row that got nowhere.
  Counter<Real> happened[room_for<Job::Events::size>];
  /// The number and the time of the next point of each scheduled recording.
  Counter<Real> turn[room_for<Job::schedules>];
  Real due[room_for<Job::schedules>];
  const DataArray* data;  ///< Of the batch; it is not stored.

  template <class Formula>
  TWINLEAP_INLINE Real read(const Instant& at) const {
    return Formula::value(*this, at);
  }
  TWINLEAP_INLINE Real span() const { return read<typename Job::Span>(now); }
  TWINLEAP_INLINE void recall_time() {
    if constexpr (!stores_time<Job>) now.elapsed.value = steps.value * read<typename Job::Step>(now);
  }
  TWINLEAP_INLINE Real accepted_steps() const {
    return has_pieces<Job> ? steps.value + pieces.value : steps.value;
  }
  /// 1 or -1.
  TWINLEAP_INLINE Real direction() const { return read<typename Job::Direction>(now); }
  TWINLEAP_INLINE Real time(const Instant& at) const {
    if constexpr (Job::starts_at_zero) return at.elapsed.value;
    return read<typename Job::From>(now) + at.elapsed.value;
  }
  /// The time since the transient ended, whichever way the run goes.
  TWINLEAP_INLINE Real measured_time(const Instant& at) const {
    return abs(at.elapsed.value) - read<typename Job::Transient>(now);
  }

  template <class Visitor, class... Trajectories>
  static TWINLEAP_INLINE constexpr void zip_changing(Visitor visit, Trajectories&... x) {
    Counter<Real>::zip(visit, x.steps...);
    Instant::zip(visit, x.now...);
    visit(x.roughness...);
    if constexpr (Job::adaptive) {
      visit(x.next_step...);
      visit(x.last_ideal_step...);
      Counter<Real>::zip(visit, x.rejected...);
    }
    if constexpr (Job::counts_evaluations) Counter<Real>::zip(visit, x.evaluations...);
    TWINLEAP_UNROLL for (int i = 0; i < floor_count<Job>; ++i) {
      visit(x.floor[i]...);
      if (i < Job::state_size && Job::has_peak(i)) visit(x.peak[i]...), visit(x.depth[i]...);
    }
    if constexpr (Job::adapts_floors) visit(x.doubts...);
    if constexpr (Job::watches_stiffness) {
      visit(x.stiffness.next_look...);
      visit(x.stiffness.signs...);
      visit(x.stiffness.pause...);
    }
    if constexpr (has_pieces<Job>) {
      visit(x.part...);
      visit(x.longest_piece...);
      Counter<Real>::zip(visit, x.pieces...);
    }
    if constexpr (watched < Job >> 0) Scan<Real>::zip(visit, x.scan...);
    Readings<Job, Real>::zip(visit, x.seen...);
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      visit(x.mode[j]...);
      if (Job::surface(j).slides) visit(x.sliding[j]...);
    }
    if constexpr (Job::aims_at_knots) visit(x.reach...);
    if constexpr (Job::cuts_steps) visit(x.chatter...);
    TWINLEAP_UNROLL for (int e = 0; e < Job::Events::size; ++e) Counter<Real>::zip(visit, x.happened[e]...);
    TWINLEAP_UNROLL for (int i = 0; i < Job::schedules; ++i) {
      Counter<Real>::zip(visit, x.turn[i]...);
      visit(x.due[i]...);
    }
  }

  /// All but the status, which has a column of its own.
  template <class Visitor, class... Trajectories>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, Trajectories&... x) {
    zip_changing(visit, x...);
    TWINLEAP_UNROLL for (int i = 0; i < Job::constants; ++i) visit(x.constants[i]...);
  }
};

/// What trying a step from Trajectory::now gave.
template <class Job, class Real>
struct Trial {
  Moment<Job, Real> end;
  Real error[carried_size<Job>];            ///< The stepper's estimate, of either sign; 0 when it has none.
  Real integral[room_for<Job::integrals>];  ///< Over this step.
  /// The tangent vector in slot j was its length times its new self, plus overlap[j][k] times each earlier
  /// vector k.
  Real length[room_for<Job::tangents>], overlap[room_for<Job::tangents>][room_for<Job::all_tangents>];
  /// Of a Rosenbrock step: how much it damps what a variable's own rate adds to it. Otherwise 0.
  Real damping[Job::has_rosenbrock ? Job::state_size : 1];
  MaskOf<Real> spirals;  ///< Such a step has ended where an oscillation grows within its length.
  MaskOf<Real> converged;
  Real evaluations;
  Real unresolved;  ///< What the measures could not follow of the step, like its error over the tolerance.
};

}  // namespace twinleap::kernels
