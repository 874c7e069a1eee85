#pragma once

#include <algorithm>
#include <vector>

#include "backend/engine.hpp"

namespace twinleap::bench {

/// Takes every member through an engine as the driver does, without writing anything.
inline std::vector<Rows> run_engine(Engine& engine, std::uint64_t members) {
  constexpr std::chrono::duration<double> slice{0.1};
  std::vector<std::future<Rows>> pending;
  for (std::uint64_t first = 0; first < members;) {
    first += engine.start(first, std::min<std::uint64_t>(engine.batch_size(), members - first));
    while (engine.advance(slice).live > 0) {
    }
    pending.push_back(engine.finish());
  }
  std::vector<Rows> batches;
  batches.reserve(pending.size());
  for (std::future<Rows>& rows : pending) batches.push_back(rows.get());
  return batches;
}

}  // namespace twinleap::bench
