#include "algebra/rational.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "algebra/polynomial.hpp"

namespace twinleap {
namespace {

/// A polynomial times powers of known factors.
struct Fraction {
  Polynomial rest;
  std::map<std::size_t, int> powers;
};

class FractionField {
 public:
  explicit FractionField(Graph& graph) : graph_(graph) {}

  /// With `learn`, the polynomials among the formulas become known factors.
  void read(std::span<const Expr> roots, bool learn) {
    const std::vector<Expr> order = graph_.reachable(roots);
    std::set<Expr> raised;
    for (const Expr e : order) {
      const Node& node = graph_[e];
      if (node.op == Op::power || (node.op == Op::multiply && node.args[0] == node.args[1]))
        raised.insert(node.args[0]);
    }
    for (const Expr e : order) {
      if (image_.contains(e)) continue;
      Fraction x = fraction_of(e);
      // (x - x0)^n must not be expanded: near x0 it would lose its digits.
      if (learn && x.powers.empty() && x.rest.size() > 1)
        x = raised.contains(e) && is_linear(x.rest) ? new_atom(e) : new_factor(std::move(x.rest), e);
      image_.emplace(e, std::move(x));
    }
  }

  /// Splits off what cancels against a denominator that only some of the values have.
  std::vector<Expr> write(std::span<const Expr> values) {
    std::vector<std::size_t> divisions(factors_.size());
    for (const Expr e : values)
      for (const auto& [factor, exponent] : image_.at(e).powers) divisions[factor] += exponent < 0 ? 1 : 0;
    const std::size_t commonest =
        divisions.empty() ? 0 : *std::max_element(divisions.begin(), divisions.end());
    std::vector<Expr> written;
    for (const Expr e : values) {
      Fraction x = image_.at(e);
      Expr sum;
      for (const auto& [factor, exponent] : x.powers)
        if (exponent < 0 && divisions[factor] < commonest)
          sum = graph_.add(sum, formula_of(reduced({take_multiples(x.rest, factor), x.powers})));
      written.push_back(graph_.add(sum, formula_of(reduced(std::move(x)))));
    }
    return written;
  }

 private:
  struct Factor {
    Polynomial polynomial;
    Expr formula;
  };

  static Fraction number(double value) { return {value == 0 ? Polynomial{} : Polynomial{{{}, value}}}; }

  bool is_linear(const Polynomial& p) const {
    return std::all_of(p.begin(), p.end(), [&](const auto& term) {
      const Monomial& m = term.first;
      return m.empty() ||
             (std::accumulate(m.begin(), m.end(), 0) == 1 && graph_[atoms_[m.size() - 1]].op == Op::symbol);
    });
  }

  Fraction new_factor(Polynomial polynomial, Expr formula) {
    factors_.push_back({std::move(polynomial), formula});
    return {number(1).rest, {{factors_.size() - 1, 1}}};
  }

  Fraction new_atom(Expr e) {
    const Node node = graph_[e];
    if (node.op != Op::sin && node.op != Op::cos) {
      atoms_.push_back(e);
      return new_factor(ring_.new_indeterminate(), e);
    }
    const auto [c, s] = ring_.new_angle();
    const Expr cosine = graph_.apply(Op::cos, node.args[0]), sine = graph_.apply(Op::sin, node.args[0]);
    atoms_.insert(atoms_.end(), {cosine, sine});
    image_.emplace(cosine, new_factor(c, cosine));
    image_.emplace(sine, new_factor(s, sine));
    new_factor(ring_.multiply(c, c), graph_.multiply(cosine, cosine));
    return image_.at(e);
  }

  Fraction fraction_of(Expr e) {
    constexpr double largest_power = 16;
    const Node node = graph_[e];
    const auto arg = [&](int i) { return image_.at(node.args[i]); };
    switch (node.op) {
      case Op::constant: return number(node.value);
      case Op::negate: return product(arg(0), number(-1));
      case Op::add: return sum(arg(0), arg(1));
      case Op::subtract: return sum(arg(0), product(arg(1), number(-1)));
      case Op::multiply: return product(arg(0), arg(1));
      case Op::divide: return product(arg(0), inverse(arg(1)));
      case Op::power:
        if (const auto n = graph_.constant_value(node.args[1]);
            n && *n == std::round(*n) && std::abs(*n) <= largest_power) {
          const Fraction base = *n < 0 ? inverse(arg(0)) : arg(0);
          Fraction result = number(1);
          for (int i = 0; i < std::abs(*n); ++i) result = product(std::move(result), base);
          return result;
        }
        [[fallthrough]];
      default: return new_atom(e);
    }
  }

  Fraction product(Fraction a, const Fraction& b) {
    constexpr int largest_exponent = 100;
    a.rest = ring_.multiply(a.rest, b.rest);
    for (const auto& [factor, exponent] : b.powers)
      if (std::abs(a.powers[factor] += exponent) > largest_exponent) throw PolynomialsTooLarge{};
    std::erase_if(a.powers, [&](const auto& power) { return power.second == 0 || a.rest.empty(); });
    return a;
  }

  Fraction inverse(Fraction x) {
    if (x.rest.empty()) throw PolynomialsTooLarge{};
    x = reduced(std::move(x));
    if (!x.rest.rbegin()->first.empty())
      x = product(new_factor(x.rest, formula_of(x.rest)), {number(1).rest, x.powers});
    x.rest.begin()->second = 1 / x.rest.begin()->second;
    for (auto& [factor, exponent] : x.powers) exponent = -exponent;
    return x;
  }

  Fraction sum(Fraction a, Fraction b) {
    if (a.rest.empty() || b.rest.empty()) return a.rest.empty() ? b : a;
    for (const auto& power : b.powers) a.powers.try_emplace(power.first, 0);
    for (auto& [factor, exponent] : a.powers) {
      int& other = b.powers[factor];
      for (; exponent > other; --exponent) a.rest = ring_.multiply(a.rest, factors_[factor].polynomial);
      for (; other > exponent; --other) b.rest = ring_.multiply(b.rest, factors_[factor].polynomial);
    }
    return reduced({ring_.add(std::move(a.rest), b.rest), std::move(a.powers)});
  }

  /// By trial division.
  Fraction reduced(Fraction x) {
    if (x.rest.empty()) return {};
    for (std::size_t i = 0; i < factors_.size(); ++i) {
      while (auto quotient = ring_.exact_quotient(x.rest, factors_[i].polynomial)) {
        x.rest = std::move(*quotient);
        ++x.powers[i];
      }
    }
    std::erase_if(x.powers, [](const auto& power) { return power.second == 0; });
    return x;
  }

  /// Removes and returns the terms that the factor divides, taken by powers of what the factor does not read.
  /// This is what parts Kerr's radial terms from its angular ones.
  Polynomial take_multiples(Polynomial& p, std::size_t factor) {
    const Polynomial& divisor = factors_[factor].polynomial;
    std::map<Monomial, Polynomial> groups;
    for (const auto& term : p) {
      Monomial others = term.first;
      others.resize(atoms_.size());
      for (const auto& [read, coefficient] : divisor)
        for (std::size_t i = 0; i < read.size(); ++i) others[i] = read[i] == 0 ? others[i] : 0;
      groups[others].insert(term);
    }
    Polynomial multiples;
    p.clear();
    for (auto& [others, group] : groups) (ring_.exact_quotient(group, divisor) ? multiples : p).merge(group);
    return multiples;
  }

  Expr power_of(Expr base, int n) { return graph_.apply(Op::power, base, graph_.constant(n)); }

  Expr formula_of(const Polynomial& p) {
    Expr total;
    for (const auto& [monomial, coefficient] : p) {
      Expr term = graph_.constant(coefficient);
      for (std::size_t i = 0; i < monomial.size(); ++i)
        term = graph_.multiply(term, power_of(atoms_[i], monomial[i]));
      total = graph_.add(total, term);
    }
    return total;
  }

  Expr formula_of(const Fraction& x) {
    Expr result = formula_of(x.rest);
    for (const auto& [factor, n] : x.powers)
      result = graph_.apply(n < 0 ? Op::divide : Op::multiply, result,
                            power_of(factors_[factor].formula, std::abs(n)));
    return result;
  }

  Graph& graph_;
  PolynomialRing ring_;
  std::vector<Expr> atoms_;  ///< By indeterminate.
  std::vector<Factor> factors_;
  std::map<Expr, Fraction> image_;
};

}  // namespace

std::optional<std::vector<Expr>> lowest_terms(Graph& graph, std::span<const Expr> values,
                                              std::span<const Expr> written) {
  try {
    FractionField field(graph);
    field.read(written, true);
    field.read(values, false);
    return field.write(values);
  } catch (const PolynomialsTooLarge&) {
    return std::nullopt;
  }
}

}  // namespace twinleap
