#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

namespace twinleap {

/// The exponent of each indeterminate, without trailing zeros. The order of vectors is the lexicographic one.
using Monomial = std::vector<int>;
using Polynomial = std::map<Monomial, double>;

/// Thrown when polynomials outgrow the work allowed, or the range of double.
struct PolynomialsTooLarge {};

/// Arithmetic on polynomials, with cos^2 = 1 - sin^2, and within a budget of work.
/// Coefficients that cancel to rounding are 0, since a*a may have been folded into a rounded number.
class PolynomialRing {
 public:
  Polynomial new_indeterminate();
  /// The cosine of an angle, then its sine.
  std::pair<Polynomial, Polynomial> new_angle();

  Polynomial add(Polynomial a, const Polynomial& b);
  Polynomial multiply(const Polynomial& a, const Polynomial& b);
  std::optional<Polynomial> exact_quotient(Polynomial a, const Polynomial& divisor);

 private:
  void accumulate(Polynomial& sum, Monomial monomial, double coefficient);

  std::vector<bool> is_cosine_;
  long work_left_ = 300'000;
};

}  // namespace twinleap
