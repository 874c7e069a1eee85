#pragma once

#include <cstdio>
#include <vector>

#include "common/stopwatch.hpp"

namespace twinleap::bench {

/// A peer's exchange with the harness: doubles come in, and go out as `integrate` leaves them, after its
/// seconds.
template <class Integrate>
void serve_rows(bool on_one_core, const Integrate& integrate) {
  std::vector<double> rows;
  for (double value = 0; std::fread(&value, sizeof value, 1, stdin) == 1;) rows.push_back(value);
  const Stopwatch stopwatch(on_one_core);
  integrate(rows);
  const double seconds = stopwatch.seconds();
  std::fwrite(&seconds, sizeof seconds, 1, stdout);
  std::fwrite(rows.data(), sizeof(double), rows.size(), stdout);
}

}  // namespace twinleap::bench
