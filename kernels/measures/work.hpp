// Measures of the integration itself, over the whole run.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

enum class Work { steps, rejected_steps, evaluations, roughness };

template <int Index, Work What>
struct WorkDone : Measure<Index> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Instant>
  static TWINLEAP_INLINE typename X::Real value(const X& x, const Instant& /*at*/) {
    if constexpr (What == Work::steps) return x.accepted_steps();
    if constexpr (What == Work::evaluations) return x.evaluations.value;
    if constexpr (What == Work::roughness) return x.roughness;
    if constexpr (What == Work::rejected_steps)
      return X::Job::adaptive ? x.rejected.value : typename X::Real(0);
  }
};

/// A column that the host fills.
template <int Index>
struct LeftToTheHost : AtEnd<Index> {
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& /*x*/, Row& row) {
    row.put(not_a_number<double>());
  }
};

}  // namespace twinleap::kernels
