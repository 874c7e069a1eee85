#pragma once

#include <cstdint>

namespace twinleap {

/// Seeded random numbers that are the same with every standard library, which <random>'s distributions are
/// not.
class RandomGenerator {
 public:
  explicit RandomGenerator(std::uint64_t seed) : state_(seed * 0x9e3779b97f4a7c15) {}

  std::uint32_t bits() {
    state_ = state_ * 6364136223846793005 + 1442695040888963407;  // Knuth's MMIX
    return static_cast<std::uint32_t>(state_ >> 32);
  }
  bool coin() { return bits() >> 31 != 0; }
  double between(double low, double high) { return low + (high - low) * 0x1p-32 * bits(); }

 private:
  std::uint64_t state_;
};

}  // namespace twinleap
