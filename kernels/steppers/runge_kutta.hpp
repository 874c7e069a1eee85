// An explicit Runge-Kutta pair. Its error is the distance from the embedded rule of lower order.
#pragma once

#include "kernels/steppers/tableau.hpp"

namespace twinleap::kernels {

template <class Job>
struct RungeKutta : OneCopy<Job> {
  template <class Real>
  static TWINLEAP_INLINE void step(const Trajectory<Job, Real>& x, Real h, Trial<Job, Real>& trial) {
    using Stages = StageRates<Job, Real>;
    const StageClock<Job, Real> clock(x, h);
    const Sinusoids<Job, Real> no_sinusoids{};
    Stages k;
    Real point[point_size<Job>];
    Stages::each_place(0, point_size<Job>, [&](int i) { point[i] = x.now.point[i]; });
    Stages::each_stage(
        [&](auto stage) {
          Stages::each_place(0, point_size<Job>, [&](int i) {
            if (Job::moves(i)) point[i] = fma(h, k.template sum<decltype(stage)::value>(i), x.now.point[i]);
          });
        },
        [&](int s) { Job::template rates<true, true>(x, point, clock(s), no_sinusoids, k.rates[s]); });

    Stages::each_place(0, carried_size<Job>, [&](int i) {
      OneCopy<Job>::land(x.now, i, h, Job::moves(i) ? k.template sum<Stages::change>(i) : Real(0), trial);
      trial.error[i] = Job::moves(i) ? h * k.template sum<Stages::error>(i) : Real(0);
    });
    trial.converged = every_lane<Real>();
    trial.evaluations = Real(Job::evaluations);
  }
};

}  // namespace twinleap::kernels
