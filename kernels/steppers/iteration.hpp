// Follows the fixed-point iteration of an implicit step.
// A lane stops changing once it has settled, so its neighbours' further rounds leave its bits alone.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

constexpr int most_rounds = 100;

/// An iteration has settled when its corrections are rounding.
template <class Real>
struct Settling {
  MaskOf<Real> active = every_lane<Real>(), failed{};
  Real last_largest = infinity<Real>();

  struct Round {
    MaskOf<Real> small = every_lane<Real>();
    Real largest = Real(0);

    TWINLEAP_INLINE void see(Real correction, Real start, Real change, Real unit) {
      small = small && abs(correction) <= Real(4 * epsilon<Real>) * (abs(start) + abs(change));
      largest = worst(largest, abs(correction) / larger(abs(start), unit));
    }
  };

  TWINLEAP_INLINE void end(const Round& round) {
    const auto stalled = round.largest < Real(256 * epsilon<Real>) && round.largest >= last_largest;
    const auto lost = !(round.largest < infinity<Real>());
    failed = failed || (active && lost);
    active = active && !(round.small || stalled || lost);
    last_largest = round.largest;
  }
};

}  // namespace twinleap::kernels
