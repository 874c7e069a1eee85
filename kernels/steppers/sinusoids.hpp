// Sines and cosines of the time along evenly spaced stages, at two operations a stage.
// This is Reinsch's form of the recurrence, which carries differences and so stays precise for small angles.
#pragma once

#include "kernels/real/trigonometry.hpp"

namespace twinleap::kernels {

template <class Real>
class Sinusoid {
 public:
  /// sin or cos of an angle that is `phase` at the step's start, and grows by `turn` over the step.
  template <bool Cosine>
  TWINLEAP_INLINE void begin_step(Real phase, Real turn) {
    const SinCos<Real> start = stage_sincos(phase);
    value_ = start_ = Cosine ? start.cos : start.sin;
    slope_ = Cosine ? -start.sin : start.cos;
    turn_ = turn;
  }

  /// Goes back to the step's start, for stages that are this part of the step apart.
  template <class Scalar>
  TWINLEAP_INLINE void begin_run(Scalar spacing) {
    const SinCos<Real> half = sincos_of_small(Real(Scalar(0.5) * spacing) * turn_);
    const Real chord = half.sin + half.sin;
    value_ = start_;
    difference_ = chord * fms(slope_, half.cos, start_ * half.sin);
    curvature_ = chord * chord;
  }

  TWINLEAP_INLINE void next_stage() {
    value_ = value_ + difference_;
    difference_ = fnma(curvature_, value_, difference_);
  }

  TWINLEAP_INLINE Real value() const { return value_; }

 private:
  Real start_, slope_, turn_, value_, difference_, curvature_;
};

template <class Job, class Real>
struct Sinusoids {
  Sinusoid<Real> each[room_for<Job::sinusoids>];

  template <class Scalar>
  TWINLEAP_INLINE void begin_run(Scalar spacing) {
    TWINLEAP_UNROLL for (int i = 0; i < Job::sinusoids; ++i) each[i].begin_run(spacing);
  }
  TWINLEAP_INLINE void next_stage() {
    TWINLEAP_UNROLL for (int i = 0; i < Job::sinusoids; ++i) each[i].next_stage();
  }
};

}  // namespace twinleap::kernels
