#pragma once

#include <cmath>
#include <string>

#include "text/format.hpp"

namespace twinleap {

/// "0.25 s", "12 s", "3 min 20 s", "5 h 2 min", "6 d 23 h".
inline std::string duration_text(double seconds) {
  if (seconds < 9.995) return fmt::format("{:.{}f} s", seconds, seconds < 0.1 ? 3 : 2);
  const long long whole = std::llround(std::fmin(seconds, 1e15)), minutes = whole / 60, hours = minutes / 60;
  if (minutes == 0) return fmt::format("{} s", whole);
  if (hours == 0) return fmt::format("{} min {} s", minutes, whole % 60);
  if (hours < 48) return fmt::format("{} h {} min", hours, minutes % 60);
  return fmt::format("{} d {} h", hours / 24, hours % 24);
}

}  // namespace twinleap
