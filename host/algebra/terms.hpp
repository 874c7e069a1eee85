#pragma once

#include <map>

#include "algebra/program.hpp"

namespace twinleap {

/// A number times a term. Term 0 is the number 1.
struct Scaled {
  std::uint32_t term = 0;
  double factor = 0;
  auto operator<=>(const Scaled&) const = default;
};

/// A term to a whole power.
struct Raised {
  std::uint32_t term = 0;
  int exponent = 1;
  auto operator<=>(const Raised&) const = default;
};

struct Term {
  enum class Kind { product, sum, call, leaf };
  Kind kind = Kind::product;
  std::vector<Raised> powers;  ///< Of a product, by term.
  std::vector<Scaled> parts;   ///< Of a sum, by term; of a call, its arguments.
  Op op = Op::constant;        ///< Of a call.
  Expr leaf;                   ///< A symbol or a fixed formula, in the source's graph.
  bool fixed = false;          ///< Of a leaf.
  bool whole = false;          ///< Of a sum: it is never opened. See Care.

  bool is_open_sum() const { return kind == Kind::sum && !whole; }
  auto operator<=>(const Term&) const = default;
};

/// A normal form, in which order and brackets do not matter: sums of scaled terms, and products of powers.
/// Equal terms have one id, which is larger than those of their parts. A power of a sum is never expanded.
class Terms {
 public:
  /// Wider sums and products nest, which bounds the work for each node of the source.
  static constexpr std::size_t widest = 32;

  Terms() { intern({}); }

  const Term& operator[](std::uint32_t id) const { return *terms_[id]; }
  std::size_t size() const { return terms_.size(); }

  Scaled leaf(Expr e, bool fixed);
  Scaled call(Op op, std::vector<Scaled> arguments);
  /// Collects like terms, and takes out the sign and any exact common factor.
  Scaled sum(std::vector<Scaled> parts, bool whole = false);
  /// Collects the powers of each term.
  Scaled product(double factor, std::vector<Raised> powers);

  /// The parts of an open sum or of a product, or else the term alone.
  std::vector<Scaled> summands(Scaled x) const;
  std::vector<Raised> powers(std::uint32_t term) const;

 private:
  std::uint32_t intern(Term term);
  double absorb_radicands(std::vector<Raised>& powers) const;

  std::map<Term, std::uint32_t> ids_;
  std::vector<const Term*> terms_;
};

/// Back to a graph, with common factors taken out of sums and fixed factors multiplied first.
Program horner_form(const Terms& terms, std::span<const Scaled> roots, const Graph& source);

}  // namespace twinleap
