// A Nystroem pair for any system x' = f, which it takes as x'' = g with g the derivative of f along the
// orbit. g places the stages, and f at the stages gives the step. The error is the distance from the embedded
// rule of g, so it also shows a jump in f that g knows nothing of.
#pragma once

#include "kernels/steppers/tableau.hpp"

namespace twinleap::kernels {

template <class Job>
struct Differentiated : OneCopy<Job> {
  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& x, Real h, Trial<Job, Real>& trial) {
    using Stages = StageRates<Job, Real>;
    constexpr int size = point_size<Job>, carried = carried_size<Job>;
    const StageClock<Job, Real> clock(x, h);
    const Sinusoids<Job, Real> no_sinusoids{};
    Stages g;
    Real point[size], first_rate[size], rate[carried], mean_rate[carried], doubt[room_for<Job::integrals>];
    Stages::each_place(0, carried, [&](int i) {
      mean_rate[i] = Real(0);
      (i < size ? point[i] : doubt[i - size]) = i < size ? x.now.point[i] : Real(0);
    });
    Stages::each_stage(
        [&](auto stage) {
          constexpr int s = decltype(stage)::value;
          const Real length = Real(Job::node(s)) * h;
          Stages::each_place(0, size, [&](int i) {
            if (!Job::moves(i)) return;
            if (s == 1) first_rate[i] = rate[i];
            point[i] = fma(length, fma(h, g.template sum<s>(i), first_rate[i]), x.now.point[i]);
          });
        },
        [&](int s) {
          Job::template rates<true, true>(x, point, clock(s), no_sinusoids, rate, g.rates[s]);
          if ((Job::columns(Stages::change) >> s & 1) == 0) return;
          Stages::each_place(0, carried, [&](int i) {
            if (Job::moves(i))
              mean_rate[i] = fma(Real(Job::weight(Stages::change, s)), rate[i], mean_rate[i]);
            if (i >= size)
              doubt[i - size] = fma(Real(Job::weight(Stages::error, s)), rate[i], doubt[i - size]);
          });
        });

    Stages::each_place(0, carried, [&](int i) {
      OneCopy<Job>::land(x.now, i, h, mean_rate[i], trial);
      trial.error[i] = i >= size       ? h * doubt[i - size]
                       : Job::moves(i) ? h * fnma(h, g.template sum<Stages::embedded_position>(i),
                                                  mean_rate[i] - first_rate[i])
                                       : Real(0);
    });
    trial.converged = every_lane<Real>();
    trial.evaluations = Real(Job::evaluations);
  }
};

}  // namespace twinleap::kernels
