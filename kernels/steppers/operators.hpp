// The extended phase space and its operators (Pihajoki 2015, sections 3 and 4).
// A job's generated step is a sequence of these; docs/stepping.md defines them.
#pragma once

#include "kernels/steppers/sinusoids.hpp"
#include "kernels/steppers/stepper.hpp"

namespace twinleap::kernels {

/// The copies during one step. Copy 0 is (q, p), and copy 1 the twins (q~, p~).
template <class JobType, class RealType>
struct Extended {
  using Job = JobType;
  using Real = RealType;
  static constexpr int size = carried_size<Job>;

  const Trajectory<Job, Real>& trajectory;
  Real time, h;  ///< The step's start and length.
  Real z[Job::copies][size];
  Sinusoids<Job, Real> sinusoids;

  /// With compensated sums, z holds the state's offsets from the point at the step's start.
  TWINLEAP_INLINE Real value(int copy, int i) const {
    return Job::compensated && i < Job::state_size ? trajectory.now.point[i] + z[copy][i] : z[copy][i];
  }
};

/// An operator's length, and the time that it reads, as parts of the step. No clock need be carried.
template <class Scalar>
struct Stage {
  Scalar length, clock;
  Scalar duration;  ///< The length times the step, in a job that has only one step.
};

/// The field at (q^J, p^K), or one half of it.
template <int J, int K, bool MovesQ, bool MovesP, class Space, class Scalar, class Real>
TWINLEAP_INLINE void evaluate(const Space& x, Stage<Scalar> stage, Real* rate) {
  using Job = typename Space::Job;
  Real point[Space::size];
  each_place_of<Job, true>([&](int i) { point[i] = x.value(J, i); });
  each_place_of<Job, false>([&](int i) { point[i] = x.value(K, i); });
  Job::template rates<MovesQ, MovesP>(x.trajectory, point, fma(Real(stage.clock), x.h, x.time), x.sinusoids,
                                      rate);
}

/// Moves q^K and p^J, which that field does not read.
template <int J, int K, bool MovesQ, bool MovesP, class Space, class Scalar, class Real>
TWINLEAP_INLINE void move(Space& x, Stage<Scalar> stage, const Real* rate) {
  using Job = typename Space::Job;
  const Real s = Job::has_one_step ? Real(stage.duration) : Real(stage.length) * x.h;
  const auto push = [&](int copy, int i) {
    if (Job::moves(i)) x.z[copy][i] = fma(s, rate[i], x.z[copy][i]);
  };
  if constexpr (MovesQ) each_place_of<Job, true>([&](int i) { push(K, i); });
  if constexpr (MovesP) each_place_of<Job, false>([&](int i) { push(J, i); });
}

/// The exact flow of H(q^J, p^K), or one half of it.
template <int J, int K, bool MovesQ = true, bool MovesP = true, class Space, class Scalar>
TWINLEAP_INLINE void flow(Space& x, Stage<Scalar> stage) {
  typename Space::Real rate[Space::size];
  evaluate<J, K, MovesQ, MovesP>(x, stage, rate);
  move<J, K, MovesQ, MovesP>(x, stage, rate);
}

// clang-format off
/// q += s f(q~, p, t~)
template <class Space, class S> TWINLEAP_INLINE void Q(Space& x, S s) { flow<1, 0, true, false>(x, s); }
/// p~ += s g(q~, p, t~)
template <class Space, class S> TWINLEAP_INLINE void P_tilde(Space& x, S s) { flow<1, 0, false, true>(x, s); }
/// q~ += s f(q, p~, t)
template <class Space, class S> TWINLEAP_INLINE void Q_tilde(Space& x, S s) { flow<0, 1, true, false>(x, s); }
/// p += s g(q, p~, t)
template <class Space, class S> TWINLEAP_INLINE void P(Space& x, S s) { flow<0, 1, false, true>(x, s); }

/// Q and P~ read one point, and so do Q~ and P: side by side they are one evaluation.
template <class Space, class S> TWINLEAP_INLINE void A(Space& x, S s) { flow<1, 0>(x, s); }
template <class Space, class S> TWINLEAP_INLINE void B(Space& x, S s) { flow<0, 1>(x, s); }

/// The ordinary leapfrog's halves, for the one copy of a separable H.
template <class Space, class S> TWINLEAP_INLINE void drift(Space& x, S s) { flow<0, 0, true, false>(x, s); }
template <class Space, class S> TWINLEAP_INLINE void kick(Space& x, S s) { flow<0, 0, false, true>(x, s); }
// clang-format on

/// weight a + (1 - weight) b. The weight is a constant, so the compiler picks the branch.
template <class Real>
TWINLEAP_INLINE Real blend(double weight, Real a, Real b) {
  return weight == 1 ? a : weight == 0 ? b : fma(Real(1 - weight), b - a, a);
}

/// The mixing map [alpha, beta].
template <class Space>
TWINLEAP_INLINE void mix(Space& x, double alpha, double beta) {
  TWINLEAP_UNROLL for (int i = 0; i < Space::size; ++i) {
    const double weight = Space::Job::is_coordinate(i) ? alpha : beta;
    const auto own = x.z[0][i], twin = x.z[1][i];
    x.z[0][i] = blend(weight, own, twin);
    x.z[1][i] = blend(weight, twin, own);
  }
}

/// The projection of variable i: by the job's weights, or the mean of more copies than two.
template <class Space>
TWINLEAP_INLINE auto project(const Space& x, int i) {
  using Job = typename Space::Job;
  using Real = typename Space::Real;
  if constexpr (Job::copies == 1) {
    return x.z[0][i];
  } else if constexpr (Job::copies == 2) {
    return blend(Job::is_coordinate(i) ? Job::projection_q : Job::projection_p, x.z[0][i], x.z[1][i]);
  } else {
    Real spread(0);
    TWINLEAP_UNROLL for (int c = 1; c < Job::copies; ++c) spread = spread + (x.z[c][i] - x.z[0][i]);
    return fma(spread, Real(1.0 / Job::copies), x.z[0][i]);
  }
}

/// The twin's distance from variable i; of more copies than two, the largest.
template <class Space>
TWINLEAP_INLINE auto gap(const Space& x, int i) {
  constexpr int copies = Space::Job::copies;
  auto distance = x.z[copies - 1][i] - x.z[0][i];
  TWINLEAP_UNROLL for (int c = 1; c < copies - 1; ++c) {
    distance = worst(abs(distance), abs(x.z[c][i] - x.z[0][i]));
  }
  return distance;
}

/// Tao's (2016) binding of the copies: turns (q - q~, p - p~) by 2 omega s, and keeps the sums.
template <class Space, class Scalar>
TWINLEAP_INLINE void rotate(Space& x, Stage<Scalar> stage) {
  using Job = typename Space::Job;
  using Real = typename Space::Real;
  const Real omega = x.trajectory.template read<typename Job::Omega>(x.trajectory.now);
  const SinCos<Real> turn = sincos(Real(2 * stage.length) * x.h * omega);
  const auto turn_pair = [&](int q, int p) {
    const Real u = Real(0.5) * (x.z[0][q] - x.z[1][q]), v = Real(0.5) * (x.z[0][p] - x.z[1][p]);
    const Real du = fma(u, turn.cos, v * turn.sin) - u, dv = fms(v, turn.cos, u * turn.sin) - v;
    x.z[0][q] = x.z[0][q] + du;
    x.z[1][q] = x.z[1][q] - du;
    x.z[0][p] = x.z[0][p] + dv;
    x.z[1][p] = x.z[1][p] - dv;
  };
  TWINLEAP_UNROLL for (int q = 0; q < Job::degrees_of_freedom; ++q) {
    turn_pair(q, Job::state_coordinates + q);
    TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
      const int tangent_q = Job::state_size + j * Job::tangent_size + q;
      turn_pair(tangent_q, tangent_q + Job::degrees_of_freedom);
    }
  }
}

/// Gragg-Bulirsch-Stoer: a weighted sum of runs from one cloned start, in which their errors cancel.
template <class Space>
class Extrapolation {
 public:
  explicit TWINLEAP_INLINE Extrapolation(const Space& x) {
    TWINLEAP_UNROLL for (int i = 0; i < Space::size; ++i) start_[i] = x.z[0][i];
    each([&](int c, int i) { change_[c][i] = Real(0); });
  }

  /// Adds the run that x has made, weighted by the stage's length, and takes x back to the start.
  template <class Scalar>
  TWINLEAP_INLINE void add(Space& x, Stage<Scalar> weight) {
    each([&](int c, int i) {
      change_[c][i] = fma(Real(weight.length), x.z[c][i] - start_[i], change_[c][i]);
      x.z[c][i] = start_[i];
    });
  }

  TWINLEAP_INLINE void finish(Space& x) const {
    each([&](int c, int i) { x.z[c][i] = start_[i] + change_[c][i]; });
  }

 private:
  using Real = typename Space::Real;
  static constexpr int copies = Space::Job::copies;

  template <class Visitor>
  static TWINLEAP_INLINE void each(Visitor visit) {
    TWINLEAP_UNROLL for (int i = 0; i < Space::size; ++i) {
      if (!Space::Job::moves(i)) continue;
      TWINLEAP_UNROLL for (int c = 0; c < copies; ++c) visit(c, i);
    }
  }

  Real start_[Space::size], change_[copies][Space::size];
};

}  // namespace twinleap::kernels
