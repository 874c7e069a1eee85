// Measures of a job's events.
#pragma once

#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

template <int Index, int Event>
struct Count : Measure<Index, 1> {
  template <class X, class Instant>
  static TWINLEAP_INLINE void begin(const X& x, Instant& at) {
    at.kept[Index][0] = x.happened[Event].value;
  }
  template <class X, class Instant>
  static TWINLEAP_INLINE auto value(const X& x, const Instant& at) {
    return x.happened[Event].beyond(at.kept[Index][0]);
  }
};

}  // namespace twinleap::kernels
