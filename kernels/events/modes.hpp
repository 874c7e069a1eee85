// Gives each surface the mode that fits the orbit, after something has changed at one moment.
#pragma once

#include "kernels/events/levels.hpp"

namespace twinleap::kernels {

template <class Job, class Real>
TWINLEAP_INLINE void read_noise(const Trajectory<Job, Real>& x, const Moment<Job, Real>& at, Real* noise) {
  Job::SurfaceRounding::values(x, at, at.point, noise);
  // One that is not finite would put every point on the surface.
  TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
    noise[j] = where(noise[j] < infinity<Real>(), Real(2 * epsilon<Real>) * noise[j], Real(0));
  }
}

/// The modes at one moment, while they change.
template <class Job, class Real>
class Modes {
 public:
  using Mask = MaskOf<Real>;
  static constexpr int size = room_for<Job::surfaces>;

  Real toward[size];   ///< 1 or -1 for a surface that has been met and whose mode is still to change; else 0.
  Real crossed[size];  ///< The like for a change that listeners have yet to hear of.
  Mask cut{};          ///< The rates have changed.
  Mask jammed{};       ///< The orbit would slide on two surfaces that interact.

  /// `met` is as `toward`.
  TWINLEAP_INLINE Modes(Trajectory<Job, Real>& x, Readings<Job, Real>& readings, const Real* met, Mask lanes)
      : x_(x), readings_(readings) {
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      toward[j] = where(lanes, met[j], Real(0));
      const Mask has_side = Job::surface(j).is_floor ? every_lane<Real>() : abs(x.mode[j]) > Real(0);
      told_[j] = crossed[j] = where(has_side && !is_nan(readings.value(j)), toward[j], Real(0));
      origin_[j] = x.mode[j];
      on_[j] = toward[j] != Real(0);
      flipped_[j] = released_[j] = Mask{};
    }
  }

  /// Takes the orbit across surface j, which it has met.
  TWINLEAP_INLINE void cross(int j, Mask lanes) {
    const SurfaceKind kind = Job::surface(j);
    if (kind.holds_side != 0) {
      release(kind, lanes);
    } else {
      // A value that jumps, or has no slope, may be anywhere beyond.
      const Real found = mode_for(x_, j, readings_.value(j)),
                 next = kind.is_floor ? x_.mode[j] + toward[j] : toward[j];
      const Mask further = (found - next) * toward[j] > Real(0) || is_nan(found) || is_nan(x_.mode[j]);
      assign(lanes, x_.mode[j], kind.smooth ? where(further, found, next) : found);
      flipped_[j] = flipped_[j] || lanes;
    }
    assign(lanes, toward[j], Real(0));
    if (kind.cuts) cut = cut || lanes;
  }

  /// The state has jumped, and has to find its surfaces anew.
  TWINLEAP_INLINE void after_reset(Mask lanes) {
    cut = cut || lanes;
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      if (!Job::surface(j).slides) continue;
      assign(lanes, x_.sliding[j], Real(0));
      flipped_[j] = flipped_[j] && !lanes;
      released_[j] = released_[j] && !lanes;
    }
  }

  /// Reads the surfaces again, and changes the modes that no longer fit. Returns the lanes with a change.
  TWINLEAP_INLINE Mask settle(const Moment<Job, Real>& at, Mask lanes) {
    Readings<Job, Real> after;
    Real noise[size];
    Job::Readings::values(x_, at, at.point, after.numbers);
    read_noise(x_, at, noise);
    Mask changed{};
    TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
      const SurfaceKind kind = Job::surface(j);
      const Mask here = kind.holds_side != 0 ? release(kind, lanes && after.value(j) < Real(0))
                                             : settle(j, after.value(j), after.slope(j), noise[j], lanes);
      changed = changed || here;
    }
    TWINLEAP_EACH_SURFACE for (int k = 0; k < 2 * (Job::surfaces + Job::features); ++k) {
      assign(lanes, readings_.numbers[k], after.numbers[k]);
    }
    return changed;
  }

 private:
  /// Off a surface, the mode follows from the value. On it, from the slope.
  TWINLEAP_INLINE Mask settle(int j, Real value, Real slope, Real noise, Mask lanes) {
    const SurfaceKind kind = Job::surface(j);
    if (kind.slides) lanes = lanes && x_.sliding[j] == Real(0) && !released_[j];
    const Real mode = x_.mode[j], before = readings_.value(j), zero(0);
    const Mask jumped = lanes && (abs(value - before) > noise || differ(is_nan(value), is_nan(before)) ||
                                  (kind.smooth ? Mask{} : value != before));
    const Real own = mode_for(x_, j, value);
    Real next = where(jumped, own, mode);
    Mask turned{}, sticks{};
    if (kind.smooth) {
      const Real level = kind.is_floor ? nearest_level(x_, j, value, own) : zero,
                 heading = sign(slope * x_.direction());
      const Real gap = value - level_of(x_, j, level);
      on_[j] = (on_[j] && !jumped) || (lanes && abs(gap) <= noise);
      turned = lanes && on_[j] && (jumped || heading != sign(readings_.slope(j) * x_.direction()));
      // An orbit that an event leaves at rest on its surface is still to cross it.
      Real resting = kind.resets ? origin_[j] : kind.cuts || kind.is_floor ? next : zero;
      if (kind.knots >= 0 && !kind.slides) assign(gap == zero, resting, level);
      const Real above = kind.is_floor ? level : Real(1), below = level - Real(1);
      assign(turned, next, where(heading > zero, above, where(heading < zero, below, resting)));
      if (kind.slides) {
        sticks = turned && !jumped && flipped_[j] && abs(next - mode) > zero;
        assign(sticks, next, level);
        begin_sliding(j, sticks);
      }
    }
    const Mask changed = (next != mode && !(is_nan(next) && is_nan(mode))) || sticks;
    const Real change = kind.is_floor ? sign(next - mode) : sign(next - mode) * abs(mode);
    const Mask news = changed && abs(change) > zero && change != told_[j];
    assign(news, crossed[j], change);
    assign(news, told_[j], change);
    assign(jumped || turned, toward[j], zero);
    x_.mode[j] = next;
    flipped_[j] = flipped_[j] || changed;
    if (kind.cuts) cut = cut || changed;
    return changed;
  }

  TWINLEAP_INLINE void begin_sliding(int j, Mask lanes) {
    if (!any(lanes)) return;
    TWINLEAP_EACH_SURFACE for (int k = 0; k < Job::surfaces; ++k) {
      if (!Job::surface(k).slides || Job::surface(k).group != Job::surface(j).group) continue;
      jammed = jammed || (lanes && x_.sliding[k] != Real(0));
    }
    assign(lanes, x_.sliding[j], Real(1));
  }

  /// One side has let go, and the orbit leaves into it. Returns the lanes that were sliding.
  TWINLEAP_INLINE Mask release(SurfaceKind hold, Mask lanes) {
    Mask left{};
    if (!any(lanes)) return left;
    TWINLEAP_EACH_SURFACE for (int k = 0; k < Job::surfaces; ++k) {
      const SurfaceKind kind = Job::surface(k);
      if (!kind.slides || kind.group != hold.group) continue;
      const Mask leaves = lanes && x_.sliding[k] != Real(0);
      assign(leaves, x_.sliding[k], Real(0));
      assign(leaves, x_.mode[k], x_.mode[k] + Real(hold.holds_side < 0 ? -1 : kind.is_floor ? 0 : 1));
      released_[k] = released_[k] || leaves;
      left = left || leaves;
    }
    cut = cut || left;
    return left;
  }

  Trajectory<Job, Real>& x_;
  Readings<Job, Real>& readings_;
  Real origin_[size], told_[size];
  Mask on_[size], flipped_[size], released_[size];
};

/// The passes after which modes that still change are going round in circles.
template <class Job>
constexpr int most_passes = 16 + 8 * (Job::surfaces + Job::Events::size);

/// The modes at a trajectory's start. Returns false when it cannot go on from there.
template <class Job, class Real>
TWINLEAP_INLINE bool begin_modes(Trajectory<Job, Real>& x) {
  Real none[Job::surfaces];
  TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
    none[j] = 0;
    x.mode[j] = Job::surface(j).holds_side != 0 ? 1 : 0;
    x.seen.value(j) = not_a_number<Real>();
  }
  Modes<Job, Real> modes(x, x.seen, none, true);
  bool changed = true;
  TWINLEAP_ROLLED for (int pass = 0; pass < most_passes<Job> && changed; ++pass) changed =
      modes.settle(x.now, true);
  TWINLEAP_EACH_SURFACE for (int j = 0; j < Job::surfaces; ++j) {
    if (Job::surface(j).holds_side == 0 && is_nan(x.seen.value(j))) x.mode[j] = not_a_number<Real>();
  }
  return !modes.jammed;
}

}  // namespace twinleap::kernels
