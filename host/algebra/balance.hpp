#pragma once

#include <map>

#include "algebra/rounding.hpp"

namespace twinleap {

/// By symbol number: the decimal logarithm of the symbol's size.
using Decades = std::vector<double>;

/// The sizes of the symbols at which the terms of each sum are alike, and the argument of each function is
/// near 1. They change with the units as the symbols do, so they tell a job in SI units from one in natural
/// units.
class Balance {
 public:
  Balance(const Program& formulas, const Arithmetic& arithmetic);

  /// Where not everything can balance, the last roots have the last word.
  Decades nearest(Decades sizes) const { return project(std::move(sizes), 1); }
  /// The part of a change of sizes that upsets no balance: a change of units that no constant gives away.
  Decades free_part(Decades change) const { return project(std::move(change), 0); }

 private:
  /// The size of a product of powers. Symbols go by their node's id, which the rest of the job cannot change.
  struct Monomial {
    std::map<std::uint32_t, double> powers;
    double decades = 0;

    Monomial times(const Monomial& other, double power = 1) const;
  };
  /// Nothing for 0, which is as large as anything.
  using Size = std::optional<Monomial>;

  Size size_of(Expr e, std::span<const Size> sizes);
  Size alike(const Size& a, const Size& b);
  Decades project(Decades sizes, double weight_of_constants) const;

  const Graph& graph_;
  const Arithmetic& arithmetic_;
  std::vector<Monomial> near_one_;
};

}  // namespace twinleap
