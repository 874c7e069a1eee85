#include "algebra/terms.hpp"

#include <algorithm>
#include <cmath>

namespace twinleap {
namespace {

/// Adds up the amounts of each term, and drops those that come to 0.
template <class Part, class Amount>
void collect_by_term(std::vector<Part>& parts, Amount Part::*amount) {
  std::stable_sort(parts.begin(), parts.end(), [](const Part& a, const Part& b) { return a.term < b.term; });
  std::vector<Part> collected;
  for (const Part& part : parts) {
    if (!collected.empty() && collected.back().term == part.term)
      collected.back().*amount += part.*amount;
    else
      collected.push_back(part);
  }
  std::erase_if(collected, [&](const Part& part) { return part.*amount == 0; });
  parts = std::move(collected);
}

}  // namespace

std::uint32_t Terms::intern(Term term) {
  const auto [entry, is_new] = ids_.try_emplace(std::move(term), terms_.size());
  if (is_new) terms_.push_back(&entry->first);
  return entry->second;
}

Scaled Terms::leaf(Expr e, bool fixed) {
  return {intern({.kind = Term::Kind::leaf, .leaf = e, .fixed = fixed}), 1};
}

Scaled Terms::call(Op op, std::vector<Scaled> arguments) {
  double sign = 1;
  if ((op == Op::sin || op == Op::cos) && arguments[0].factor < 0) {
    arguments[0].factor = -arguments[0].factor;
    if (op == Op::sin) sign = -1;
  }
  return {intern({.kind = Term::Kind::call, .parts = std::move(arguments), .op = op}), sign};
}

Scaled Terms::sum(std::vector<Scaled> parts, bool whole) {
  collect_by_term(parts, &Scaled::factor);
  if (parts.size() < 2) return parts.empty() ? Scaled{} : parts[0];
  double common = parts.back().factor;
  int exponent = 0;
  const auto is_common = [&](Scaled part) { return std::abs(part.factor) == std::abs(common); };
  if (std::abs(std::frexp(common, &exponent)) != 0.5 && !std::all_of(parts.begin(), parts.end(), is_common))
    common = std::copysign(1, common);
  for (Scaled& part : parts) part.factor /= common;
  return {intern({.kind = Term::Kind::sum, .parts = std::move(parts), .whole = whole}), common};
}

/// Beside a power of sqrt(x), powers of x become powers of the root. Returns the factor that this leaves.
double Terms::absorb_radicands(std::vector<Raised>& powers) const {
  double factor = 1;
  for (Raised& root : powers) {
    if ((*this)[root.term].op != Op::sqrt) continue;
    const Scaled radicand = (*this)[root.term].parts[0];
    for (Raised& other : powers) {
      if (other.term != radicand.term || root.exponent + 2 * other.exponent == 0) continue;
      root.exponent += 2 * other.exponent;
      factor /= std::pow(radicand.factor, other.exponent);
      other.exponent = 0;
    }
  }
  std::erase_if(powers, [](Raised power) { return power.exponent == 0; });
  return factor;
}

Scaled Terms::product(double factor, std::vector<Raised> powers) {
  if (factor == 0) return {};
  std::erase_if(powers, [](Raised power) { return power.term == 0; });
  collect_by_term(powers, &Raised::exponent);
  factor *= absorb_radicands(powers);
  if (powers.size() == 1 && powers[0].exponent == 1) return {powers[0].term, factor};
  return {intern({.powers = std::move(powers)}), factor};
}

std::vector<Scaled> Terms::summands(Scaled x) const {
  const Term& term = (*this)[x.term];
  if (!term.is_open_sum() || term.parts.size() > widest) return {x};
  std::vector<Scaled> parts = term.parts;
  for (Scaled& part : parts) part.factor *= x.factor;
  return parts;
}

std::vector<Raised> Terms::powers(std::uint32_t id) const {
  const Term& term = (*this)[id];
  const auto is_small = [](Raised power) { return std::abs(power.exponent) <= static_cast<int>(widest); };
  if (term.kind == Term::Kind::product && term.powers.size() <= widest &&
      std::all_of(term.powers.begin(), term.powers.end(), is_small))
    return term.powers;
  return {{id, 1}};
}

}  // namespace twinleap
