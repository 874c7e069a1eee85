#include "formula/derivative.hpp"

#include <cmath>
#include <numbers>
#include <unordered_set>

#include "formula/fragile_slopes.hpp"
#include "formula/vanishing_roots.hpp"

namespace twinleap {
namespace {

/// A derivative that is `value` where `guard` is not 0, and exactly 0 elsewhere, even if `value` is NaN
/// there. Carrying the guard keeps a branch that is not taken from spoiling the one that is.
struct Guarded {
  Expr value;
  std::optional<Expr> guard;
};

/// The chain rule, for the nodes that depend on some symbols.
class ChainRule {
 public:
  /// Without `takes_limits`, a root's slope at 0 is left as it comes, for the caller to deal with.
  ChainRule(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols,
            bool takes_limits = true)
      : g_(graph), takes_limits_(takes_limits) {
    for (const Expr s : symbols) active_.insert(s.id);
    for (const Expr e : graph.reachable(roots)) {
      const auto& args = graph[e].args;
      if (!is_active(args[0]) && !is_active(args[1]) && !is_active(args[2])) continue;
      active_.insert(e.id);
      operations_.push_back(e);
    }
    if (takes_limits) roots_ = vanishing_roots(graph, roots, active_);
  }

  std::size_t steep_roots() const { return roots_.steep; }

  /// The operation to differentiate for e.
  Node node_of(Expr e) {
    const auto joined = roots_.joined.find(e.id);
    if (joined == roots_.joined.end()) return g_[e];
    const Expr base = g_[g_[e].args[0]].args[0];
    return {Op::power, {base, number(joined->second)}};
  }

  const std::vector<Expr>& operations() const { return operations_; }
  bool is_active(Expr e) const { return active_.contains(e.id); }

  Expr unguarded(const Guarded& d) { return d.guard ? g_.apply(Op::select, *d.guard, d.value, {}) : d.value; }

  Guarded sum(const Guarded& a, const Guarded& b) {
    if (g_.is_zero(a.value)) return b;
    if (g_.is_zero(b.value)) return a;
    if (a.guard == b.guard) return {g_.add(a.value, b.value), a.guard};
    if (a.guard && b.guard) {
      if (*b.guard == opposite(*a.guard)) return {g_.apply(Op::select, *a.guard, a.value, b.value)};
      if (*a.guard == opposite(*b.guard)) return {g_.apply(Op::select, *b.guard, b.value, a.value)};
    }
    const Expr left = unguarded(a), right = unguarded(b);
    Guarded total{g_.add(left, right)};
    if (a.guard && b.guard) total.guard = g_.apply(Op::select, *a.guard, *a.guard, *b.guard);
    return total;
  }

  /// d times the partial derivative of e by its argument i.
  Guarded through(Expr e, int i, const Guarded& d) {
    if (g_.is_zero(d.value)) return {};
    const Node node = node_of(e);
    // The first derivative was a limit there, so its formula says nothing of the second.
    if (takes_limits_ && is_off_zero(node) && i == 1)
      return {g_.apply(Op::select, node.args[0], d.value, number(NAN)), d.guard};
    if (node.op == Op::select) return i == 0 ? Guarded{} : branch(d, node.args[0], i == 1);
    if (node.op == Op::min || node.op == Op::max)
      return branch(d, g_.apply(Op::equal, e, node.args[0]), i == 0);
    return {arity(node.op) == 1 ? unary(e, node, d.value) : binary(e, node, i, d.value), d.guard};
  }

 private:
  Expr number(double value) { return g_.constant(value); }
  Expr square(Expr a) { return g_.multiply(a, a); }
  Expr opposite(Expr condition) { return g_.apply(Op::equal, condition, {}); }
  /// 1 - a^2, accurate near 1 too.
  Expr one_minus_square(Expr a) {
    const Expr below = g_.subtract(number(1), a);
    return g_.multiply(below, g_.add(number(1), a));
  }

  /// A tame root's slope at 0 only meets factors that are 0, so any finite number will do for it.
  Expr off_zero_if_tame(Expr root, Expr x) {
    return roots_.tame.contains(root.id) ? g_.apply(Op::select, x, x, number(stand_in)) : x;
  }
  bool is_off_zero(const Node& node) const {
    return node.op == Op::select && node.args[0] == node.args[1] && g_[node.args[2]].value == stand_in;
  }

  Guarded branch(const Guarded& d, Expr condition, bool when) {
    const Expr taken = when ? condition : opposite(condition);
    return {d.value, d.guard && d.guard != taken ? g_.apply(Op::select, *d.guard, taken, {}) : taken};
  }

  Expr unary(Expr e, const Node& node, Expr d) {
    using namespace std::numbers;
    const Expr a = node.args[0], one = number(1);
    const auto times = [&](Expr factor) { return g_.multiply(d, factor); };
    const auto over = [&](Expr divisor) { return g_.divide(d, divisor); };
    const auto root = [&](Expr x) { return g_.apply(Op::sqrt, x); };
    switch (node.op) {
      case Op::negate: return g_.negate(d);
      case Op::reciprocal: return g_.negate(times(square(e)));
      case Op::abs: return times(g_.apply(Op::sign, a));
      case Op::sqrt: return g_.divide(times(number(0.5)), off_zero_if_tame(e, e));
      case Op::cbrt: return g_.divide(over(number(3)), square(off_zero_if_tame(e, e)));
      case Op::exp: return times(e);
      case Op::expm1: return times(g_.apply(Op::exp, a));
      case Op::log: return over(a);
      case Op::log1p: return over(g_.add(one, a));
      case Op::log2: return g_.divide(times(number(log2e)), a);
      case Op::log10: return g_.divide(times(number(log10e)), a);
      case Op::sin: return times(g_.apply(Op::cos, a));
      case Op::cos: return g_.negate(times(g_.apply(Op::sin, a)));
      case Op::tan: return times(g_.add(one, square(e)));
      case Op::asin: return over(root(one_minus_square(a)));
      case Op::acos: return g_.negate(over(root(one_minus_square(a))));
      case Op::atan: return over(g_.add(one, square(a)));
      case Op::sinh: return times(g_.apply(Op::cosh, a));
      case Op::cosh: return times(g_.apply(Op::sinh, a));
      case Op::tanh: return times(g_.subtract(one, square(e)));
      case Op::asinh: return over(root(g_.add(one, square(a))));
      case Op::acosh: return over(root(g_.negate(one_minus_square(a))));
      case Op::atanh: return over(one_minus_square(a));
      case Op::erf:
        return g_.multiply(times(number(2 * inv_sqrtpi)), g_.apply(Op::exp, g_.negate(square(a))));
      default: return {};  // piecewise constant
    }
  }

  Expr binary(Expr e, const Node& node, int i, Expr d) {
    const Expr a = node.args[0], b = node.args[1];
    switch (node.op) {
      case Op::add: return d;
      case Op::offset_from:
      case Op::subtract: return i == 0 ? d : g_.negate(d);
      case Op::multiply:
      case Op::fma: return i == 2 ? d : g_.multiply(d, i == 0 ? b : a);
      case Op::divide: return i == 0 ? g_.divide(d, b) : g_.negate(g_.multiply(g_.divide(d, b), e));
      case Op::power:
        if (i == 1) return g_.multiply(d, power_by_exponent(e, a));
        // A lower power may underflow where this one does not.
        if (g_[b].value < 0 || (!takes_limits_ && !is_whole_power(g_, node)))
          return g_.multiply(g_.multiply(g_.divide(d, a), e), b);
        return g_.multiply(d, power_by_base(off_zero_if_tame(e, a), b));
      case Op::atan2: {
        const Expr scaled = g_.divide(d, g_.add(square(a), square(b)));
        return i == 0 ? g_.multiply(scaled, b) : g_.negate(g_.multiply(scaled, a));
      }
      default: return {};  // comparisons, and what is read from data
    }
  }

  Expr power_by_base(Expr a, Expr b) {
    Expr lowered = g_.subtract(b, number(1));
    if (!is_active(b)) lowered = g_.apply(Op::select, b, lowered, {});  // x^0 is flat at 0 too
    return g_.multiply(b, g_.apply(Op::power, a, lowered));
  }

  Expr power_by_exponent(Expr e, Expr a) {
    return g_.apply(Op::select, a, g_.multiply(e, g_.apply(Op::log, a)), {});  // 0^y is flat
  }

  static constexpr double stand_in = 1 + 0x1p-20;  ///< Odd enough to be known again.

  Graph& g_;
  bool takes_limits_;
  std::unordered_set<std::uint32_t> active_;
  std::vector<Expr> operations_;
  VanishingRoots roots_;
};

/// Forward mode. mend(e, change) has the last word on each operation's change.
template <class Mend>
std::vector<Expr> forward(ChainRule& rule, std::span<const Expr> roots, std::span<const Expr> symbols,
                          std::span<const Expr> direction, const Mend& mend) {
  std::unordered_map<std::uint32_t, Guarded> change;
  for (std::size_t i = 0; i < symbols.size(); ++i) change[symbols[i].id] = {direction[i]};
  for (const Expr e : rule.operations()) {
    const Node node = rule.node_of(e);
    Guarded total;
    for (int i = 0; i < arity(node.op); ++i)
      if (rule.is_active(node.args[i])) total = rule.sum(total, rule.through(e, i, change[node.args[i].id]));
    change[e.id] = mend(e, total);
  }
  std::vector<Expr> result;
  result.reserve(roots.size());
  for (const Expr root : roots) result.push_back(rule.unguarded(change[root.id]));
  return result;
}

}  // namespace

std::vector<Expr> gradient(Graph& graph, Expr f, std::span<const Expr> symbols) {
  ChainRule rule(graph, {&f, 1}, symbols);
  std::unordered_map<std::uint32_t, Guarded> adjoint{{f.id, {graph.constant(1)}}};
  for (auto e = rule.operations().rbegin(); e != rule.operations().rend(); ++e) {
    const Node node = rule.node_of(*e);
    const Guarded outer = adjoint[e->id];
    for (int i = 0; i < arity(node.op); ++i) {
      if (!rule.is_active(node.args[i])) continue;
      Guarded& inner = adjoint[node.args[i].id];
      inner = rule.sum(inner, rule.through(*e, i, outer));
    }
  }
  std::vector<Expr> result;
  result.reserve(symbols.size());
  for (const Expr s : symbols) result.push_back(rule.unguarded(adjoint[s.id]));
  return result;
}

std::vector<Expr> directional_derivative(Graph& graph, std::span<const Expr> roots,
                                         std::span<const Expr> symbols, std::span<const Expr> direction) {
  ChainRule rule(graph, roots, symbols);
  return forward(rule, roots, symbols, direction, [](Expr, const Guarded& change) { return change; });
}

std::vector<Expr> finite_derivative(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols,
                                    std::span<const Expr> direction, double largest) {
  ChainRule rule(graph, roots, symbols, false);
  const std::unordered_set<std::uint32_t> fragile = fragile_slopes(graph, roots, rule.operations());
  return forward(rule, roots, symbols, direction, [&](Expr e, Guarded change) {
    if (!fragile.contains(e.id)) return change;
    const Expr fits = graph.apply(Op::less, graph.apply(Op::abs, change.value), graph.constant(largest));
    change.value = graph.apply(Op::select, fits, change.value, {});
    return change;
  });
}

std::size_t steep_root_count(Graph& graph, std::span<const Expr> roots, std::span<const Expr> symbols) {
  return ChainRule(graph, roots, symbols).steep_roots();
}

Expr derivative(Graph& graph, Expr f, Expr symbol) { return gradient(graph, f, {&symbol, 1})[0]; }

}  // namespace twinleap
