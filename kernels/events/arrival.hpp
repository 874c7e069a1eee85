// What happens at a moment where surfaces are met: modes change, listeners hear of it, events reset the
// state, and tangent vectors take the saltation matrix.
#pragma once

#include "kernels/control.hpp"
#include "kernels/events/modes.hpp"
#include "kernels/events/recording.hpp"

namespace twinleap::kernels {

/// The moment is trial.end. Surfaces are crossed one at a time, each with all that follows from it.
template <class Job, class Real>
class Arrival {
 public:
  using Mask = MaskOf<Real>;

  TWINLEAP_INLINE Arrival(Trajectory<Job, Real>& x, Trial<Job, Real>& trial, Readings<Job, Real>& readings,
                          const Real* met, Mask lanes, Recorder<Real>& recorder)
      : x_(x),
        trial_(trial),
        readings_(readings),
        recorder_(recorder),
        modes_(x, readings, met, lanes),
        lanes_(lanes) {
    TWINLEAP_UNROLL for (int e = 0; e < Job::Events::size; ++e) due_[e] = heard_[e] = Mask{};
    TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) delays_[j] = Real(0);
  }

  /// Returns the lanes in which the step is cut here.
  TWINLEAP_INLINE Mask run() {
    Mask busy = lanes_, unsettled{};
    TWINLEAP_ROLLED for (int pass = 0; pass < most_passes<Job>; ++pass) {
      tell_listeners(pass > 0);
      const Mask idle = cross_next_surface(let_next_event_happen(busy && !unsettled));
      busy = busy && !idle;
      if (!any(busy)) break;
      if constexpr (Job::surfaces_interact) unsettled = modes_.settle(trial_.end, busy);
    }
    if constexpr (Job::cuts_steps) {
      end_with(busy || modes_.jammed, Job::chattering);
      if (any(modes_.cut)) measure_jump();
    }
    return modes_.cut;
  }

 private:
  TWINLEAP_INLINE void end_with(Mask lanes, int status) {
    assign(lanes && x_.scan.ending == Real(running), x_.scan.ending, Real(status));
  }

  TWINLEAP_INLINE void tell_listeners(bool after_jump) {
    Job::Listeners::each([&](auto listener) {
      Mask hears = listener.hears(x_, modes_.crossed[listener.surface]);
      if (!listener.hears_resets) hears = hears && !reset_;
      if (any(hears)) listener.happen(x_, trial_, readings_, hears, after_jump ? hears : Mask{}, recorder_);
    });
    Job::Events::each([&](auto event) {
      const Mask hears = event.hears(x_, modes_.crossed[event.surface]) && !reset_ && !heard_[event.index];
      if (!any(hears)) return;
      heard_[event.index] = heard_[event.index] || hears;
      Mask applies = hears && event.applies(x_, trial_.end);
      if constexpr (Job::reads_data) {
        const Real refusal = event.refusal(x_, trial_.end);
        assign(hears && refusal != Real(0) && x_.scan.ending == Real(running), x_.scan.ending, refusal);
        applies = applies && refusal == Real(0);
      }
      due_[event.index] = due_[event.index] || applies;
    });
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) modes_.crossed[j] = Real(0);
  }

  /// These two return those of the lanes that had nothing to do.
  TWINLEAP_INLINE Mask let_next_event_happen(Mask lanes) {
    Job::Events::each([&](auto event) {
      const Mask happens = lanes && due_[event.index] && modes_.toward[event.surface] == Real(0);
      if (!any(happens)) return;
      due_[event.index] = due_[event.index] && !happens;
      lanes = lanes && !happens;
      count(happens, x_.happened[event.index], Real(1));
      Job::Measures::each([&](auto measure) {
        decltype(measure)::template hear<decltype(event)::index>(x_, trial_.end, happens);
      });
      if constexpr (event.resets) {
        end_with(event.reset(x_, trial_.end, delays_, happens), nonfinite);
        modes_.after_reset(happens);
        reset_ = reset_ || happens;
      }
      if constexpr (event.ending != running) end_with(happens && event.was_the_last(x_), event.ending);
    });
    return lanes;
  }

  TWINLEAP_INLINE Mask cross_next_surface(Mask lanes) {
    Mask chosen[room_for<Job::surfaces>], idle = lanes;
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      chosen[j] = idle && modes_.toward[j] != Real(0);
      idle = idle && !chosen[j];
    }
    if constexpr (Job::cuts_steps && Job::tangents > 0) {
      if (any(lanes)) carry_tangents(chosen, lanes);
    }
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      if (any(chosen[j])) modes_.cross(j, chosen[j]);
    }
    return idle;
  }

  /// A neighbouring orbit meets a surface later by its delay. Its tangent vector goes there with the rates
  /// before, takes any reset, and comes back with the rates after: that is the saltation matrix. This ends
  /// one such trip, and begins the next.
  TWINLEAP_INLINE void carry_tangents(const Mask* chosen, Mask lanes) {
    Real field[Job::tangent_size], delays[Job::surfaces];
    Job::Field::values(x_, trial_.end, trial_.end.point, field);
    TWINLEAP_UNROLL for (int t = 0; t < Job::tangents; ++t) {
      Real* w = tangent(trial_.end, t);
      const auto travel = [&](Real time) {
        const Mask moves = lanes && time != Real(0);
        TWINLEAP_UNROLL for (int i = 0; i < Job::tangent_size; ++i)
            assign(moves, w[i], fma(time, field[i], w[i]));
      };
      travel(-delays_[t]);
      assign(lanes, delays_[t], Real(0));
      Job::Delays::values(x_, trial_.end, w, delays);
      TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) assign(chosen[j], delays_[t], delays[j]);
      travel(delays_[t]);
    }
  }

  /// To the measures, the jump is a step of no length.
  TWINLEAP_INLINE void measure_jump() {
    using Instant = Moment<Job, Real>;
    Trial<Job, Real> jump;
    Instant::zip([](Real& copy, const Real& original) { copy = original; }, jump.end, trial_.end);
    TWINLEAP_UNROLL for (int i = 0; i < Job::integrals; ++i) jump.integral[i] = Real(0);
    Instant::zip(copy_in(modes_.cut), x_.now, trial_.end);
    update_measures<true>(x_, jump);
    energy_jump(x_, jump.end);
    Instant::zip(copy_in(modes_.cut), trial_.end, jump.end);
  }

  Trajectory<Job, Real>& x_;
  Trial<Job, Real>& trial_;
  Readings<Job, Real>& readings_;
  Recorder<Real>& recorder_;
  Modes<Job, Real> modes_;
  Mask lanes_, reset_{};
  Mask due_[room_for<Job::Events::size>], heard_[room_for<Job::Events::size>];
  Real delays_[room_for<Job::tangents>];
};

}  // namespace twinleap::kernels
