// Measures of the integration itself, over the whole run.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

enum class Work { steps, rejected_steps, evaluations, copy_distance };

template <int Index, Work What>
struct WorkDone : Measure<Index> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Instant>
  static TWINLEAP_INLINE typename X::Real value(const X& x, const Instant& /*at*/) {
    if constexpr (What == Work::steps) return x.steps.value;
    if constexpr (What == Work::evaluations) return x.evaluations.value;
    if constexpr (What == Work::copy_distance) return x.roughness;
    if constexpr (What == Work::rejected_steps)
      return X::Job::adaptive ? x.rejected.value : typename X::Real(0);
  }
};

}  // namespace twinleap::kernels
