#include "algebra/differences.hpp"

#include <algorithm>
#include <cmath>

#include "formula/known_sign.hpp"

namespace twinleap {
namespace {

/// How a node depends on the varying symbols.
struct Linearity {
  bool linear = true;
  std::optional<Expr> multiple_of;  ///< A symbol, when the node vanishes with it alone.
};

/// What about a node decides a singular point or a jump further on. Each takes in those before it.
enum class Stake : std::uint8_t { none, zero, value };

class CareSurvey {
 public:
  CareSurvey(const Program& program, const FixedSymbols& fixed, const std::optional<Subtracted>& by_user)
      : graph_(program.graph),
        by_user_(by_user),
        signs_(graph_),
        fixed_(fixed_nodes(graph_, fixed)),
        uses_(use_counts(program)),
        linearity_(graph_.size()),
        length_(graph_.size()),
        stake_(graph_.size()),
        is_edge_(graph_.size()),
        is_term_(graph_.size()),
        care_(graph_.size()) {
    std::vector<Expr> order = graph_.reachable(program.roots);
    std::erase_if(order, [&](Expr e) { return fixed_[e.id]; });
    for (const Expr e : order) measure(e);
    for (auto e = order.rbegin(); e != order.rend(); ++e) {
      decide(*e);
      pass_on(*e);
      add_stakes_of(graph_[*e]);
    }
  }

  std::vector<Care> result() && { return std::move(care_); }

  Subtracted subtracted() const {
    Subtracted symbols;
    for (const Expr e : graph_.reachable(differences_))
      if (graph_[e].op == Op::symbol && !fixed_[e.id]) symbols.insert(graph_[e].symbol);
    return symbols;
  }

 private:
  /// A longer formula has no zero that its author could count on to the bit.
  static constexpr int short_formula = 10;

  void measure(Expr e) {
    const Node& node = graph_[e];
    const auto [a, b, c] = node.args;
    linearity_[e.id] = linearity_of(e);
    const int own = node.op == Op::symbol || node.op == Op::negate ? 0 : 1;
    length_[e.id] = std::min(own + length_[a.id] + length_[b.id] + length_[c.id], short_formula + 1);
    if (is_sum(node.op))
      for (int i = node.op == Op::fma ? 2 : 0; i < arity(node.op); ++i) is_term_[node.args[i].id] = true;
  }

  Linearity linearity_of(Expr e) const {
    const auto [a, b, c] = graph_[e].args;
    const auto scaled = [&](Expr x, Expr factor) {
      return fixed_[factor.id] ? linearity_[x.id] : Linearity{false};
    };
    const auto sum = [](const Linearity& x, const Linearity& y) {
      return Linearity{x.linear && y.linear, x.multiple_of == y.multiple_of ? x.multiple_of : std::nullopt};
    };
    const Linearity product = fixed_[a.id] ? scaled(b, a) : scaled(a, b);
    switch (graph_[e].op) {
      case Op::symbol: return {!by_user_ || by_user_->contains(graph_[e].symbol), e};
      case Op::negate: return linearity_[a.id];
      case Op::add:
      case Op::subtract: return sum(linearity_[a.id], linearity_[b.id]);
      case Op::multiply: return product;
      case Op::divide: return scaled(a, b);
      case Op::fma: return sum(product, linearity_[c.id]);
      default: return {false};
    }
  }

  void decide(Expr e) {
    Stake& stake = stake_[e.id];
    if (stake == Stake::zero && !signs_[e].zero) stake = Stake::none;
    const Op op = graph_[e].op;
    if (signs_.may_cancel(e)) {
      if (is_edge_[e.id]) keep_verbatim_if_short(e);
      const bool is_difference = linearity_[e.id].linear && !linearity_[e.id].multiple_of;
      if (is_difference) differences_.push_back(e);
      const bool is_partial_sum = is_term_[e.id] && uses_[e.id] == 1;
      if (is_difference || (stake != Stake::none && !is_partial_sum)) owe(e, Care::whole);
    } else if ((op == Op::sin || op == Op::cos) && stake != Stake::none) {
      owe(e, Care::whole);
    }
  }

  void pass_on(Expr e) {
    const Node& node = graph_[e];
    const bool has_factors = node.op == Op::negate || node.op == Op::multiply || node.op == Op::divide;
    const bool shares_zeros = has_factors || node.op == Op::reciprocal || node.op == Op::abs ||
                              node.op == Op::sqrt || node.op == Op::power ||
                              (is_sum(node.op) && !signs_.may_cancel(e));
    const Stake stake = stake_[e.id] == Stake::zero && !shares_zeros ? Stake::value : stake_[e.id];
    for (int i = 0; i < arity(node.op); ++i) {
      raise(node.args[i], stake);
      if (care_[e.id] == Care::verbatim) owe(node.args[i], Care::verbatim);
      if (is_edge_[e.id] && has_factors) edge_at_zero(node.args[i]);
    }
  }

  void add_stakes_of(const Node& node) {
    const Expr a = node.args[0], b = node.args[1];
    switch (node.op) {
      case Op::reciprocal:
      case Op::cbrt: return raise(a, Stake::zero);
      case Op::divide: return raise(b, Stake::zero);
      case Op::tan: return raise(a, Stake::value);
      case Op::power: {
        const auto n = graph_.constant_value(b);
        if (!n || *n != std::floor(*n)) return edge_at_zero(a);
        return raise(a, *n < 0 ? Stake::zero : Stake::none);
      }
      case Op::sqrt:
      case Op::log:
      case Op::log2:
      case Op::log10:
      case Op::sign:
      case Op::select: return edge_at_zero(a);
      case Op::atan2: edge_at_zero(a); return edge_at_zero(b);
      case Op::floor:
      case Op::data_piece:
      case Op::ceil:
      case Op::log1p:
      case Op::asin:
      case Op::acos:
      case Op::acosh:
      case Op::atanh: return threshold(a);
      case Op::less:
      case Op::less_equal:
      case Op::equal:
        if (graph_.is_zero(a) || graph_.is_zero(b)) return edge_at_zero(graph_.is_zero(a) ? b : a);
        threshold(a);
        return threshold(b);
      default: return;
    }
  }

  void edge_at_zero(Expr e) {
    raise(e, Stake::zero);
    if (signs_[e].negative) is_edge_[e.id] = true;
  }

  void threshold(Expr e) {
    raise(e, Stake::value);
    keep_verbatim_if_short(e);
  }

  void keep_verbatim_if_short(Expr e) {
    if (length_[e.id] <= short_formula) owe(e, Care::verbatim);
  }

  void raise(Expr e, Stake stake) { stake_[e.id] = std::max(stake_[e.id], stake); }

  void owe(Expr e, Care care) {
    if (!fixed_[e.id]) care_[e.id] = std::max(care_[e.id], care);
  }

  const Graph& graph_;
  const std::optional<Subtracted>& by_user_;
  std::vector<Expr> differences_;
  KnownSigns signs_;
  std::vector<bool> fixed_;
  std::vector<int> uses_;
  std::vector<Linearity> linearity_;
  std::vector<int> length_;  ///< In operations, up to just beyond a short formula's.
  std::vector<Stake> stake_;
  std::vector<bool> is_edge_;  ///< Something is undefined, or jumps, where the node changes sign.
  std::vector<bool> is_term_;
  std::vector<Care> care_;
};

}  // namespace

Subtracted subtracted_symbols(const Program& program, const FixedSymbols& fixed) {
  return CareSurvey(program, fixed, std::nullopt).subtracted();
}

std::vector<Care> care_of_nodes(const Program& program, const FixedSymbols& fixed,
                                const std::optional<Subtracted>& by_user) {
  return CareSurvey(program, fixed, by_user).result();
}

}  // namespace twinleap
