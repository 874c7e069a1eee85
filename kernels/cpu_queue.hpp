// The work that the CPU's threads share during one slice of time.
#pragma once

#include "kernels/batch.hpp"

namespace twinleap::kernels {

struct Queue {
  const Uint32* live;  ///< Places in the batch.
  Uint32 size;
  Uint32* taken;      ///< How many of them some thread has taken.
  Uint32 most_lanes;  ///< For one thread, so that a few members spread over the cores.
  Uint32 attempts;    ///< Between two looks at the clock.
  bool (*time_is_up)(const void* context);
  const void* context;
};

}  // namespace twinleap::kernels
