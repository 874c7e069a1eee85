// A Runge-Kutta-Nystroem pair, for q' = V(p) and p' = F(q, t) with V linear. Only the forces F are staged.
// Since V is linear, a weighted sum of velocities is the velocity of that sum of momenta.
#pragma once

#include "kernels/steppers/tableau.hpp"

namespace twinleap::kernels {

template <class Job>
struct Nystroem : OneCopy<Job> {
  static_assert(Job::integrals == 0);

  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& x, Real h, Trial<Job, Real>& trial) {
    using Stages = StageRates<Job, Real>;
    const StageClock<Job, Real> clock(x, h);
    const Sinusoids<Job, Real> no_sinusoids{};
    const Real* start = x.now.point;
    Stages k;
    Real point[size], velocity[size];
    Stages::each_place(0, size, [&](int i) { point[i] = start[i]; });
    // A stage's row gives the mean momentum on the way there.
    const auto set_momenta = [&](auto row) {
      each<false, Real>([&](int i) { point[i] = fma(h, k.template sum<decltype(row)::value>(i), start[i]); });
    };
    Stages::each_stage(set_momenta, [&](int s) {
      if (s > 0) {
        const Real length = Real(Job::node(s)) * h;
        Job::velocities(x, point, velocity);
        each<true, Real>([&](int i) { point[i] = fma(length, velocity[i], start[i]); });
      }
      Job::template rates<false, true>(x, point, clock(s), no_sinusoids, k.rates[s]);
    });

    Stages::each_place(0, size, [&](int i) {
      if (!Job::moves(i)) land(x, i, h, Real(0), Real(0), trial);
    });
    each<false, Real>([&](int i) {
      land(x, i, h, k.template sum<Stages::change>(i), k.template sum<Stages::error>(i), trial);
    });
    // The error is V(d) - V(0), since V(p + d) - V(p) would be lost in rounding.
    Real shifted[size], at_rest[size];
    set_momenta(Index<Stages::position>{});
    Job::velocities(x, point, velocity);
    each<false, Real>([&](int i) { point[i] = h * k.template sum<Stages::position_error>(i); });
    Job::velocities(x, point, shifted);
    each<false, Real>([&](int i) { point[i] = Real(0); });
    Job::velocities(x, point, at_rest);
    each<true, Real>([&](int i) { land(x, i, h, velocity[i], shifted[i] - at_rest[i], trial); });
    trial.converged = every_lane<Real>();
    trial.evaluations = Real(Job::evaluations);
  }

 private:
  static constexpr int size = point_size<Job>;

  /// The places of the coordinates that move, or of such momenta.
  template <bool Coordinates, class Real, class Visitor>
  static TWINLEAP_INLINE void each(Visitor visit) {
    each_side<Job, Coordinates>([&](int first, int end) {
      StageRates<Job, Real>::each_place(first, end, [&](int i) {
        if (Job::moves(i)) visit(i);
      });
    });
  }

  template <class Real>
  static TWINLEAP_INLINE void land(const Trajectory<Job, Real>& x, int i, Real h, Real rate,
                                   Real error_of_rate, Trial<Job, Real>& trial) {
    OneCopy<Job>::land(x.now, i, h, rate, trial);
    trial.error[i] = h * error_of_rate;
  }
};

}  // namespace twinleap::kernels
