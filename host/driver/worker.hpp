#pragma once

#include <memory>

#include "driver/dispatcher.hpp"

namespace twinleap {

struct Worker {
  std::unique_ptr<Engine> engine;
  BatchLimits batch_limits;
};

/// The driver loop: takes batches and advances them in slices, until there are none or the run stops.
void work(const Worker& worker, Dispatcher& dispatcher);

}  // namespace twinleap
