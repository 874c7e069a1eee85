#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// The signs that a formula can take, as far as its shape tells. Underflow is left out of account.
struct PossibleSigns {
  bool negative = true, zero = true, positive = true;
};

/// Tells the signs of the nodes that a graph has when this is made.
class KnownSigns {
 public:
  explicit KnownSigns(const Graph& graph);

  PossibleSigns operator[](Expr e) const { return signs_[e.id]; }
  /// Whether the node is a sum whose two terms can have opposite signs.
  bool may_cancel(Expr e) const;

 private:
  PossibleSigns of_node(const Node& node) const;
  PossibleSigns of_product(Expr a, Expr b) const;
  PossibleSigns of_power(Expr base, Expr exponent) const;
  std::array<PossibleSigns, 2> of_terms(const Node& sum) const;

  const Graph& graph_;
  std::vector<PossibleSigns> signs_;
};

inline bool is_sum(Op op) { return op == Op::add || op == Op::subtract || op == Op::fma; }

/// The k of a product a b that is written as (k b) b.
std::optional<Expr> factor_beside_square(const Graph& graph, Expr a, Expr b);

}  // namespace twinleap
