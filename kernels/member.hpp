// A member's way through a batch: its start, its place in memory, and its row. One member at a time.
#pragma once

#include "kernels/advance.hpp"

namespace twinleap::kernels {

/// What follows from a member's inputs, in double whatever the job's precision.
template <class Job>
struct Setup {
  double status, from, until;
  double constants[room_for<Job::constants>];
  double point[Job::state_size];
  double variables[Job::variables];
  double components[room_for<Job::own_components>];
  const DataArray* data;

  TWINLEAP_INLINE Setup(const Batch& batch, Uint32 place) : data(batch.data) {
    double inputs[room_for<Job::inputs>];
    TWINLEAP_UNROLL for (int i = 0; i < Job::inputs; ++i) {
      inputs[i] = axis_value(batch.inputs[i], member_at(batch, place));
    }
    Job::set_up(inputs, *this);
  }
};

/// A member's numbers in Batch::state: columns on the GPU, so that a warp's accesses coalesce; else a row.
template <class Job>
class Slots {
 public:
  using Scalar = typename Job::Scalar;

#ifdef __CUDACC__
  TWINLEAP_INLINE Slots(const Batch& batch, Uint32 place)
      : next_(static_cast<Scalar*>(batch.state) +
              Uint64(ThreadGroup<Job>::rank()) * Job::slots * batch.count + place),
        stride_(batch.count) {}
#else
  TWINLEAP_INLINE Slots(const Batch& batch, Uint32 place)
      : next_(static_cast<Scalar*>(batch.state) + Uint64(place) * Job::slots), stride_(1) {}
#endif

  TWINLEAP_INLINE Scalar& next() {
    Scalar& slot = *next_;
    next_ += stride_;
    return slot;
  }

 private:
  Scalar* next_;
  Uint64 stride_;
};

template <class Job>
constexpr int slots_needed = [] {
  Trajectory<Job, typename Job::Scalar> x{};
  int count = 0;
  x.zip_changing([&](auto& /*field*/) { ++count; }, x);
  return count + Job::stored_constants;
}();

template <class Job, class Real>
TWINLEAP_INLINE void load(const Batch& batch, Uint32 place, Trajectory<Job, Real>& x, int into_lane = 0) {
  static_assert(slots_needed<Job> <= Job::slots);
  Slots<Job> slots(batch, place);
  x.zip_changing([&](Real& field) { set_lane(field, into_lane, slots.next()); }, x);
  TWINLEAP_UNROLL for (int i = 0; i < Job::stored_constants; ++i)
      set_lane(x.constants[i], into_lane, slots.next());
  if constexpr (Job::constants > Job::stored_constants) {
    const Setup<Job> setup(batch, place);
    TWINLEAP_UNROLL for (int i = Job::stored_constants; i < Job::constants; ++i) {
      set_lane(x.constants[i], into_lane, ScalarOf<Real>(setup.constants[i]));
    }
  }
  set_lane(x.status, into_lane, ScalarOf<Real>(running));
  if constexpr (Job::reads_data) x.data = batch.data;
}

/// `progress` is the part of the span that lies behind.
template <class Job, class Real>
TWINLEAP_INLINE void store(const Batch& batch, Uint32 place, const Trajectory<Job, Real>& x, Real progress,
                           int from_lane = 0) {
  Slots<Job> slots(batch, place);
  x.zip_changing([&](const Real& field) { slots.next() = lane(field, from_lane); }, x);
  if (ThreadGroup<Job>::rank() > 0) return;
  const int status = int(lane(x.status, from_lane));
  batch.status[place] = status;
  batch.progress[place] = status == running ? float(lane(progress, from_lane)) : 1.0F;
}

template <class Job, class Real>
TWINLEAP_INLINE Real progress(Trajectory<Job, Real>& x) {
  x.recall_time();
  return x.now.elapsed.value / x.span();
}

/// A stop ends a trajectory at its start when it holds there, or just after.
template <class Job, class Real>
TWINLEAP_INLINE int status_at_start(const Trajectory<Job, Real>& x, int status) {
  if (status == running && is_nan(nan_unless_finite<0, Job::state_size>(x.now.point))) return nonfinite;
  Job::Stops::each([&](auto stop) {
    if (status == running && stop.holds_at(x, x.now)) status = stop.ending;
  });
  if (status == running && x.span() == 0) return ok;
  Job::Stops::each([&](auto stop) {
    if (status == running && stop.holds_after(x, x.now)) status = stop.ending;
  });
  return status;
}

template <class Job>
TWINLEAP_INLINE void start_member(const Batch& batch, Uint32 place) {
  using Real = typename Job::Scalar;
  static_assert(DescribesJob<Job> && StepperOf<typename Job::Stepper, Job, Real>);
  const Setup<Job> setup(batch, place);
  Trajectory<Job, Real> x{};
  if constexpr (Job::reads_data) x.data = batch.data;
  TWINLEAP_UNROLL for (int i = 0; i < Job::constants; ++i) x.constants[i] = Real(setup.constants[i]);
  if constexpr (Job::tangents > 0) {
    TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
      const int k = j * ThreadGroup<Job>::size + ThreadGroup<Job>::rank();
      TWINLEAP_UNROLL for (int i = 0; i < Job::tangent_size; ++i) tangent(x.now, j)[i] =
          Real(Job::start_vector(k, i, setup.components));
    }
  }
  if constexpr (Job::has_chosen_tangent) {
    Trial<Job, Real> trial;
    TWINLEAP_UNROLL for (int i = Job::state_size; i < point_size<Job>; ++i) trial.end.point[i] =
        x.now.point[i];
    orthonormalise<true>(trial);
    TWINLEAP_UNROLL for (int i = Job::state_size; i < point_size<Job>; ++i) x.now.point[i] =
        trial.end.point[i];
  }
  TWINLEAP_UNROLL for (int i = 0; i < Job::state_size; ++i) {
    x.now.point[i] = Real(setup.point[i]);
    Job::Stepper::restart(x.now, i, Real(setup.point[i] - double(x.now.point[i])));
  }
  x.longest_piece = 1;
  x.stiffness.next_look = x.stiffness.first_look;
  x.scan.reset(true);
  begin_floors(x);
  // The modes read the measures, and a mean or the energy reads the modes.
  bool free = true;
  for (int pass = Job::surfaces > 0 ? 0 : 1; pass < 2; ++pass) {
    begin_measures(x, x.now);
    x.now.measuring = past_transient(x, x.now) ? 1 : 0;
    if constexpr (Job::surfaces > 0) free = pass > 0 ? free : begin_modes(x);
  }
  if constexpr (Job::surfaces == 0) Job::Readings::values(x, x.now, x.now.point, x.seen.numbers);
  energy_jump(x, x.now);
  x.next_step = x.span() / (1024 * x.template read<typename Job::Transform>(x.now));
  Job::Timers::each([&](auto timer) { timer.begin(x, batch); });
  read_timers(x, x.now, x.seen);

  int status = status_at_start(x, int(setup.status));
  if (status == running && !free) status = Job::chattering;
  if (Job::schedules > 0 && int(setup.status) == running && status != running && status != nonfinite) {
    // It ends where it starts, but may owe that point to a recording: a probe of no length pays it.
    x.scan.ending = Real(status);
    x.scan.fraction = 0;
    x.scan.probes = 1;
    status = running;
  }
  Slots<Job> slots(batch, place);
  x.zip([&](Real& field) { slots.next() = field; }, x);
  if (ThreadGroup<Job>::rank() > 0) return;
  batch.status[place] = status;
  batch.progress[place] = status == running ? 0.0F : 1.0F;
}

/// A member's cells in Batch::rows, which are filled in their order. Only one of its threads touches them.
template <class Job>
class Row {
 public:
  TWINLEAP_INLINE Row(const Batch& batch, Uint32 place)
      : first_(batch.rows + place), next_(first_), stride_(batch.count) {}

  template <class Number>
  TWINLEAP_INLINE void put(Number value) {
    if (ThreadGroup<Job>::rank() == 0) *next_ = double(value);
    next_ += stride_;
  }
  /// One that has been put.
  TWINLEAP_INLINE double measure(int column) const {
    return ThreadGroup<Job>::rank() == 0 ? first_[(1 + Job::variables + column) * stride_] : 0;
  }

 private:
  double *first_, *next_;
  Uint64 stride_;
};

template <class Job>
TWINLEAP_INLINE void finish_member(const Batch& batch, Uint32 place) {
  const Setup<Job> setup(batch, place);
  Trajectory<Job, typename Job::Scalar> x;
  load(batch, place, x);
  x.recall_time();
  Row<Job> row(batch, place);
  int status = batch.status[place];
  if constexpr (checks_range<Job>) {
    // This also sees live members, and may see an ended one twice, whose row must not change.
    if (status != running && Job::is_sound(status) && !ends_in_range(x)) status = Job::out_of_range;
    if (ThreadGroup<Job>::rank() == 0) batch.status[place] = status;
  }
  row.put(status == ok ? setup.until : setup.from + double(x.now.elapsed.value));
  TWINLEAP_UNROLL for (int v = 0; v < Job::variables; ++v) {
    row.put(Job::place_of(v) < 0 ? setup.variables[v] : double(x.now.point[Job::place_of(v)]));
  }
  // A member that could not start has measured nothing, not an error of 0.
  const bool started = int(setup.status) == running;
  Job::Measures::each([&](auto measure) {
    if constexpr (!decltype(measure)::at_end) {
      const bool known = started || !measure.waits_for_transient;
      row.put(known ? double(Reading<decltype(measure)>::value(x, x.now)) : not_a_number<double>());
    } else if (started && (!Job::has_transient || !measure.waits_for_transient || x.now.measuring > 0)) {
      measure.write(x, row);
    } else {
      TWINLEAP_ROLLED for (int c = 0; c < measure.columns; ++c) row.put(not_a_number<double>());
    }
  });
  row.put(Job::watches_stiffness && x.stiffness.has_gone_over() ? typename Job::Scalar(went_stiff)
                                                                : x.roughness);
  batch.steps[place] = float(Job::adaptive ? x.steps.value + x.rejected.value : x.accepted_steps());
}

}  // namespace twinleap::kernels
