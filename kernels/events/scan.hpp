// Walks through an accepted step from its start, one probe a round, and meets its events in their order.
// A stretch that could hide something is split. One that ends beyond a surface is shortened to it.
#pragma once

#include "kernels/events/arrival.hpp"
#include "kernels/events/survey.hpp"

namespace twinleap::kernels {

template <class Mask>
struct Scanned {
  Mask complete;  ///< The trial is the step's end.
  Mask cut;       ///< There, the rates or the state have changed.
  Mask halted;    ///< It waits for room in the record buffer, and the next trial repeats this one; or it has
                  ///< failed.
};

template <class Job, class Real>
class Scanner {
 public:
  using Mask = MaskOf<Real>;

  TWINLEAP_INLINE Scanner(Trajectory<Job, Real>& x, const Plan<Real>& plan, Trial<Job, Real>& trial,
                          Survey<Job, Real>& survey)
      : x_(x),
        scan_(x.scan),
        plan_(plan),
        trial_(trial),
        survey_(survey),
        width_(scan_.fraction - scan_.done),
        precision_(Real(finest) * larger(scan_.fraction, Real(0x1p-16))),
        narrow_(width_ <= precision_ + precision_) {}

  TWINLEAP_INLINE Scanned<Mask> run(Mask lanes, Recorder<Real>& recorder) {
    look();
    const Mask back = step_back(lanes);
    Mask passed = lanes && !back;
    Mask arrived = passed && (anything_met_ || width_ == Real(0));
    Scanned<Mask> result{};
    if constexpr (Job::recordings > 0) {
      if (any(arrived)) result.halted = ThreadGroup<Job>::in_any(recorder.reserve(Job::recordings, arrived));
      passed = passed && !result.halted;
      arrived = arrived && passed;
    }
    assign(lanes, scan_.probes, where(result.halted, larger(scan_.probes, Real(1)), scan_.probes + Real(1)));
    if (!any(passed)) return give_up(lanes, result);

    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      if (Job::surface(j).ignored_sense != 0) assign(passed && unheard_[j], x_.mode[j], -x_.mode[j]);
    }
    Mask again{};
    if (any(arrived)) again = arrive(arrived, result.cut, recorder);
    Readings<Job, Real>::zip(copy_in(passed), x_.seen, survey_.readings);
    result.complete =
        passed && !again && (scan_.fraction == Real(1) || result.cut || scan_.ending != Real(running));
    assign(passed, scan_.done, scan_.fraction);
    if (const Mask open = passed && !again && !result.complete; any(open)) step_on(open);
    return give_up(lanes, result);
  }

 private:
  static constexpr int size = room_for<Job::surfaces>;
  static constexpr double finest = 16 * epsilon<Real> > 0x1p-44 ? 16 * epsilon<Real> : 0x1p-44;
  /// Past these, a search goes by halves, and only the signs at a stretch's ends count.
  static constexpr int most_guesses = 12, most_splits = 256;

  TWINLEAP_INLINE void look() {
    read_noise(x_, trial_.end, noise_);
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      met_[j] = Real(0);
      unheard_[j] = leaves_[j] = Mask{};
      const Real value = survey_.readings.value(j), mode = x_.mode[j];
      if (Job::surface(j).smooth) {
        survey_.each_level(j,
                           [&](const Ends<Real>& distance, Real side) { look_at_level(j, distance, side); });
        note_crossing(j, differ(is_nan(value), is_nan(mode)), Real(1), [] { return Real(0.5); });
      } else {
        look_at_measure(j, value, mode);
      }
      anything_met_ = anything_met_ || met_[j] != Real(0);
    }
    each_timer<Job>([&](auto timer, int k) {
      const Ends<Real> wait = survey_.ends(k);
      const Real window = larger(timer.allowance(x_, trial_.end), -wait.slope_b * precision_);
      const Mask late = wait.b < smaller(wait.a, Real(0)) - window;
      if (any(late)) aim(late, wait.root(width_));
      due_[k - Job::surfaces - Job::features] = wait.b <= window;
      anything_met_ = anything_met_ || wait.b <= window;
    });
    excess_ = survey_.excess(Job::features_of_rates, Job::features, width_, false);
    dips_ = dips_ || survey_.excess(Job::features_of_rates, Job::features, width_, true) > Real(1);
  }

  /// After a crossing, the distance may start a little below 0. That slack is no new crossing.
  TWINLEAP_INLINE void look_at_level(int j, const Ends<Real>& distance, Real side) {
    const SurfaceKind kind = Job::surface(j);
    const Real zero(0), slack = larger(-distance.a, zero), speed = -distance.slope_b;
    // The step's own rounding can carry an orbit back over a surface that it is leaving.
    const Mask recedes = distance.slope_a > zero && speed < zero;
    const Real blur = where(recedes, Real(is_precise<Real> ? 0x1p-20 : 0x1p-10), precision_);
    const Real depth = larger(larger(slack, noise_[j]), abs(speed) * blur);
    const Real window = larger(smaller(noise_[j], speed * Real(1.0 / 32)), speed * survey_.reach(precision_));
    Mask reached = speed > zero && distance.b <= window && distance.b >= -(window + slack);
    Mask outside = !reached && distance.b < -depth;
    // A parabola that starts on the surface lies on the border of the usual test.
    const Real reach = where(distance.a <= Real(1e-6) * distance.b, Real(0.75), Real(1)) * width_;
    const Mask first_low = distance.ahead_of_a(width_) < -depth,
               second_low = distance.behind_b(reach) < -depth;
    Mask dips = !outside && (first_low || second_low);
    if (!kind.is_floor) {
      const Mask resting = x_.mode[j] == zero;
      const Mask moved = resting && distance.b > noise_[j] && distance.b != distance.a;
      reached = reached && !resting;
      dips = dips && (!resting || moved);
      // The rates may take the new mode only from a step's start.
      leaves_[j] = kind.cuts ? moved && scan_.done == zero : moved;
      if (kind.cuts) note_crossing(j, moved && !leaves_[j], side, [] { return Real(0.5); });
    }
    if (kind.ignored_sense != 0) {
      const Mask ignored = side * x_.direction() == Real(-kind.ignored_sense);
      dips = dips || (ignored && outside && first_low && !second_low);
      unheard_[j] = ignored && outside;
      outside = outside && !ignored;
    }
    dips_ = dips_ || dips;
    assign(reached, met_[j], -side);
    note_crossing(j, outside, -side, [&] { return distance.root(width_); });
  }

  /// A measure has no slope to go by, and may have jumped where the stretch begins.
  TWINLEAP_INLINE void look_at_measure(int j, Real value, Real mode) {
    const Real found = mode_for(x_, j, value), before = x_.seen.value(j);
    const Mask changed = found != mode && !(is_nan(value) && is_nan(mode));
    if (!any(changed)) return;
    assign(changed, met_[j], Real(1));
    const Real level = Job::surface(j).is_floor ? level_of(x_, j, larger(found, mode)) : Real(0);
    const Real secant = (before - level) / (before - value) + precision_ / width_;
    const Mask by_secant = secant > Real(0) && secant < Real(1) && scan_.guesses < Real(most_guesses / 2);
    const Mask located = is_nan(before) || (Real(1) - secant) * width_ < precision_;
    aim(changed && !(located && scan_.guesses > Real(0)),
        where(scan_.guesses == Real(0), Real(0), where(by_secant, secant, Real(0.5))));
  }

  template <class Root>
  TWINLEAP_INLINE void note_crossing(int j, Mask lanes, Real toward, Root root) {
    if (!any(lanes)) return;
    assign(lanes, met_[j], toward);
    aim(lanes, root());
  }

  TWINLEAP_INLINE void aim(Mask lanes, Real part) {
    outside_ = outside_ || lanes;
    assign(lanes, root_, smaller(part, root_));
  }

  /// Chooses an earlier probe in the lanes where the stretch cannot be passed, and returns them.
  TWINLEAP_INLINE Mask step_back(Mask lanes) {
    const Mask dips = dips_ && scan_.splits<Real(most_splits), coarse = excess_> Real(1);
    const Mask splits = lanes && !narrow_ && (dips || coarse), hunts = lanes && !narrow_ && outside_;
    Mask leaves{};
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      const Mask here = lanes && !splits && leaves_[j];
      if (!any(here)) continue;
      assign(here, x_.mode[j], sign(survey_.readings.value(j)));
      if (Job::surface(j).cuts) assign(here, scan_.beyond, Real(scan_.restart));
      leaves = leaves || here;
    }
    const Real stride = width_ * where(coarse, resizing_for(excess_), Real(0.4));
    const Real guess = width_ * where(scan_.guesses < Real(most_guesses), root_, Real(0.5));
    const Real ahead =
        smaller(where(splits, stride, width_), where(hunts, smaller(guess, width_ - precision_), width_));
    assign(splits, scan_.stride, stride);
    assign(splits && !coarse, scan_.splits, scan_.splits + Real(1));
    assign(hunts && !leaves, scan_.beyond, scan_.fraction);
    assign(hunts && !splits, scan_.guesses, scan_.guesses + Real(1));
    assign(splits || hunts || leaves, scan_.fraction, scan_.done + where(leaves, Real(0), ahead));
    return splits || hunts || leaves;
  }

  /// Chooses the next probe: where Newton's method expects a surface, if that comes before the step's end.
  TWINLEAP_INLINE void step_on(Mask lanes) {
    Real ahead = infinity<Real>();
    const auto expect = [&](const Ends<Real>& distance, Real noise) {
      const Mask nears = distance.b > noise && distance.b < -distance.slope_b;
      if (any(nears)) assign(nears, ahead, smaller(-distance.b / distance.slope_b, ahead));
    };
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      if (!Job::surface(j).smooth) continue;
      survey_.each_level(j, [&](const Ends<Real>& distance, Real side) {
        const Mask ignored = side * x_.direction() == Real(-Job::surface(j).ignored_sense);
        expect(distance, where(ignored, infinity<Real>(), noise_[j]));
      });
    }
    each_timer<Job>([&](auto /*timer*/, int k) { expect(survey_.ends(k), Real(0)); });

    assign(lanes && scan_.beyond <= scan_.done, scan_.beyond, Real(scan_.none));
    const Real gap = scan_.beyond - scan_.done;
    const Real halved = where(scan_.beyond <= Real(1) && gap > precision_, Real(0.5) * gap, gap);
    assign(scan_.guesses >= Real(most_guesses), ahead, halved);
    assign(lanes && ahead < smaller(gap, scan_.stride), scan_.guesses, scan_.guesses + Real(1));
    assign(lanes && width_ + width_ > scan_.stride, scan_.stride,
           width_ * smaller(resizing_for(excess_), Real(2.5)));
    const Real next = smaller(scan_.done + larger(smaller(ahead, scan_.stride), precision_), scan_.beyond);
    assign(lanes, scan_.fraction, where(next < Real(1) - precision_, next, smaller(scan_.beyond, Real(1))));
  }

  /// Returns the lanes in which the trial has to be taken again.
  TWINLEAP_INLINE Mask arrive(Mask lanes, Mask& cut, Recorder<Real>& recorder) {
    const Mask faint = Job::cuts_steps ? is_faint() : Mask{};
    if constexpr (Job::surfaces > 0) {
      cut = Arrival<Job, Real>(x_, trial_, survey_.readings, met_, lanes, recorder).run();
    }
    if constexpr (Job::cuts_steps) {
      cut = cut || (lanes && scan_.beyond == Real(scan_.restart));
      assign(cut, x_.chatter, where(faint, x_.chatter + Real(1), Real(0)));
      end_with(cut && x_.chatter > Real(32 + 2 * Job::surfaces), Job::chattering);
    }
    Mask again{}, landed{};
    each_timer<Job>([&](auto timer, int k) {
      const Mask due = lanes && due_[k - Job::surfaces - Job::features];
      if (timer.ends_the_run) landed = due;
      if (!any(due)) return;
      const Mask retake = timer.happen(x_, trial_, due, cut, recorder);
      again = again || retake;
    });
    read_timers(x_, trial_.end, survey_.readings);
    // At the run's end, what would hold just after it does not count.
    const Mask at_until = Job::transformed ? landed : plan_.last && scan_.fraction == Real(1);
    Job::Stops::each([&](auto stop) {
      const Mask holds = lanes && stop.holds_after(x_, trial_.end);
      if (any(holds))
        end_with(any(holds && at_until) ? holds && (!at_until || stop.holds_at(x_, trial_.end)) : holds,
                 stop.ending);
    });
    end_with(landed, ok);
    scan_.forget_search(lanes && anything_met_);
    assign(lanes && anything_met_, scan_.probes, Real(1));
    return again;
  }

  /// Whether the step up to here was lost in the rounding of the time, or of the surface that it met.
  TWINLEAP_INLINE Mask is_faint() const {
    Mask faint =
        abs(plan_.length * plan_.pace) * scan_.fraction <= Real(0x1p-38) * abs(trial_.end.elapsed.value);
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      const SurfaceKind kind = Job::surface(j);
      if ((kind.is_floor && kind.knots < 0) || kind.of_time || !(kind.cuts || kind.resets)) continue;
      Real least = Real(64) * noise_[j];
      if (kind.knots >= 0) {
        const Real width = level_of(x_, j, x_.mode[j] + Real(1)) - level_of(x_, j, x_.mode[j]);
        least = smaller(Real(0.25) * width, least);
      }
      faint = faint || (met_[j] != Real(0) && abs(survey_.ends(j).slope_b) * scan_.fraction <= least);
    }
    return faint;
  }

  TWINLEAP_INLINE void end_with(Mask lanes, int status) {
    assign(lanes && scan_.ending == Real(running), scan_.ending, Real(status));
  }

  /// A surface like sin(1/x) would take probes for ever.
  TWINLEAP_INLINE Scanned<Mask> give_up(Mask lanes, Scanned<Mask> result) {
    const Mask endless = lanes && !result.complete && scan_.probes >= Real(0x1p24);
    assign(endless, x_.status, Real(max_steps));
    result.halted = result.halted || endless;
    return result;
  }

  Trajectory<Job, Real>& x_;
  Scan<Real>& scan_;
  const Plan<Real>& plan_;
  Trial<Job, Real>& trial_;
  Survey<Job, Real>& survey_;
  const Real width_, precision_;
  const Mask narrow_;  ///< Too short to take `precision_` off it, and still have as much left.

  Real noise_[size], met_[size];
  Mask unheard_[size];  ///< Crossed in the sense that no one listens for.
  Mask leaves_[size];   ///< The orbit has been on the surface, and is now off it.
  Mask due_[room_for<Job::Timers::size>];
  Mask anything_met_{}, outside_{}, dips_{};
  Real root_ = Real(1), excess_;
};

}  // namespace twinleap::kernels
