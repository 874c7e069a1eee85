#pragma once

#include "algebra/program.hpp"

// Rewritings that keep the values of a program's roots, leave its fixed parts as they are written, and take
// the care that differences.hpp asks for. None promises a gain, nor the same accuracy: search.cpp keeps a
// result only when it has both.

namespace twinleap {

/// With divisions as reciprocals, and whole, half and quarter powers as products and square roots.
Program expand_powers(const Program& program, const FixedSymbols& fixed);
/// The same for whole positive powers only, which leaves each rounding where the formula has it.
Program expand_products(const Program& program, const FixedSymbols& fixed);

/// With each product that only feeds a sum fused into it, and nothing reordered.
Program fuse_products(const Program& program, const FixedSymbols& fixed);

struct Simplification {
  /// Which sums go over a common denominator, as 1 - 2/r = (r - 2)/r.
  enum class Together { never, as_divisor, wherever_a_divisor_occurs };
  Together together = Together::never;
  bool open_shared = false;  ///< Look inside sums that are used more than once.
  bool expand = false;       ///< Multiply a monomial into a sum, so that like terms meet.
};

/// Through the normal form of terms.hpp, and back by Horner's rule.
Program simplify(const Program& program, const FixedSymbols& fixed, const Simplification& how);

enum class AngleRule {
  from_operands,  ///< Every sin(a + b) and cos(a + b) from those of a and b.
  from_others,    ///< An angle from two others that are needed anyway, wherever that pays.
};

/// Empty when the rule applies nowhere.
std::optional<Program> add_angles(const Program& program, const FixedSymbols& fixed, AngleRule rule);

/// An exponential as a power of another, where their exponents differ by a whole factor and a constant. Empty
/// when none do.
std::optional<Program> share_exponentials(const Program& program, const FixedSymbols& fixed);

/// 1/a and 1/b from 1/(a b), for polynomials whose degrees add up to at most `degree`, and 1/a from
/// 1/sqrt(a). Reciprocals that `known` has are left alone. Empty when nothing changes.
std::optional<Program> share_reciprocals(const Program& program, const FixedSymbols& fixed, double degree,
                                         const Program& known);

}  // namespace twinleap
