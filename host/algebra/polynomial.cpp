#include "algebra/polynomial.hpp"

#include <algorithm>
#include <cmath>

namespace twinleap {
namespace {

/// a b^sign, whose exponents may be negative.
Monomial monomial_product(Monomial a, const Monomial& b, int sign) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t i = 0; i < b.size(); ++i) a[i] += sign * b[i];
  return a;
}

}  // namespace

Polynomial PolynomialRing::new_indeterminate() {
  constexpr std::size_t most_indeterminates = 100;
  if (is_cosine_.size() >= most_indeterminates) throw PolynomialsTooLarge{};
  is_cosine_.push_back(false);
  Monomial monomial(is_cosine_.size());
  monomial.back() = 1;
  return {{monomial, 1.0}};
}

std::pair<Polynomial, Polynomial> PolynomialRing::new_angle() {
  Polynomial cosine = new_indeterminate();
  is_cosine_.back() = true;
  return {std::move(cosine), new_indeterminate()};
}

void PolynomialRing::accumulate(Polynomial& sum, Monomial monomial, double coefficient) {
  constexpr double rounding = 2e-14;
  constexpr int largest_exponent = 200;
  if (--work_left_ < 0 || !std::isnormal(coefficient)) throw PolynomialsTooLarge{};
  while (!monomial.empty() && monomial.back() == 0) monomial.pop_back();
  for (std::size_t i = 0; i < monomial.size(); ++i) {
    if (monomial[i] > largest_exponent) throw PolynomialsTooLarge{};
    if (!is_cosine_[i] || monomial[i] < 2) continue;
    monomial[i] -= 2;
    accumulate(sum, monomial, coefficient);
    monomial.resize(std::max(monomial.size(), i + 2));
    monomial[i + 1] += 2;
    return accumulate(sum, std::move(monomial), -coefficient);
  }
  const auto entry = sum.try_emplace(std::move(monomial), 0).first;
  entry->second += coefficient;
  if (std::abs(entry->second) <= rounding * std::abs(coefficient)) sum.erase(entry);
}

Polynomial PolynomialRing::add(Polynomial a, const Polynomial& b) {
  for (const auto& [monomial, coefficient] : b) accumulate(a, monomial, coefficient);
  return a;
}

Polynomial PolynomialRing::multiply(const Polynomial& a, const Polynomial& b) {
  Polynomial product;
  for (const auto& [m, c] : a)
    for (const auto& [n, d] : b) accumulate(product, monomial_product(m, n, 1), c * d);
  return product;
}

std::optional<Polynomial> PolynomialRing::exact_quotient(Polynomial a, const Polynomial& divisor) {
  const auto& [lead, lead_coefficient] = *divisor.rbegin();
  Polynomial quotient;
  while (!a.empty()) {
    if (--work_left_ < 0) throw PolynomialsTooLarge{};
    const Monomial step = monomial_product(a.rbegin()->first, lead, -1);
    if (std::any_of(step.begin(), step.end(), [](int exponent) { return exponent < 0; })) return std::nullopt;
    const double coefficient = a.rbegin()->second / lead_coefficient;
    accumulate(quotient, step, coefficient);
    for (const auto& [m, c] : divisor) accumulate(a, monomial_product(step, m, 1), -coefficient * c);
  }
  return quotient;
}

}  // namespace twinleap
