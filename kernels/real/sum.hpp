// A running sum that keeps what rounding drops (Kahan 1965).
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

template <class Real, bool Compensated = true>
struct Sum {
  Real value, dropped;

  static TWINLEAP_INLINE Sum zero() { return {Real(0), Real(0)}; }

  TWINLEAP_INLINE Sum plus(Real term) const {
    if constexpr (!Compensated) return {value + term, Real(0)};
    const Real owed = term + dropped, sum = value + owed;
    return {sum, owed - (sum - value)};
  }

  /// The sum less x, which is precise when they are close.
  TWINLEAP_INLINE Real beyond(Real x) const {
    if constexpr (!Compensated) return value - x;
    return (value - x) + dropped;
  }

  template <class Visitor, class... Sums>
  static TWINLEAP_INLINE constexpr void zip(Visitor visit, Sums&... sums) {
    visit(sums.value...);
    if constexpr (Compensated) visit(sums.dropped...);
  }
};

/// Exact for whole numbers up to 2^48, also in float.
template <class Real>
using Counter = Sum<Real, !is_precise<Real>>;

template <class Mask, class Real>
TWINLEAP_INLINE void count(Mask lanes, Counter<Real>& counter, Real amount) {
  const Counter<Real> more = counter.plus(amount);
  Counter<Real>::zip(copy_in(lanes), counter, more);
}

}  // namespace twinleap::kernels
