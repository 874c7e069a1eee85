#pragma once

#include "algebra/program.hpp"

namespace twinleap {

/// A formula's value at one arbitrary point, in exact arithmetic modulo a prime of 62 bits. Formulas that are
/// equal as polynomials have the same residue, and two others have it by a chance of about degree/2^61.
struct Residue {
  static constexpr std::uint64_t prime = 0x2545f4914f6cdd3b;
  std::uint64_t value = 0;

  static Residue of_number(double number);
  /// An arbitrary value for a function that is no polynomial.
  static Residue of_call(Op op, Residue a, Residue b, Residue c);

  Residue operator-() const { return {value == 0 ? 0 : prime - value}; }
  Residue operator+(Residue other) const { return {(value + other.value) % prime}; }
  Residue operator*(Residue other) const {
    return {static_cast<std::uint64_t>(static_cast<__uint128_t>(value) * other.value % prime)};
  }
  Residue power(std::uint64_t exponent) const;
  /// The same for a value and its negative.
  std::uint64_t magnitude() const { return std::min(value, prime - value); }
  bool operator==(const Residue&) const = default;
};

/// By id, for the nodes that the roots need. Only a reciprocal that is exposed to a root counts as an
/// inverse: x y/x must not stand in for y where the formulas guard against x = 0.
std::vector<Residue> residues(const Program& program);

}  // namespace twinleap
