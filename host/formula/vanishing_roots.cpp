#include "formula/vanishing_roots.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "formula/known_sign.hpp"

namespace twinleap {
namespace {

using NodeSet = std::unordered_set<std::uint32_t>;

/// The constant power to which a node raises its first argument.
std::optional<double> exponent_of(const Graph& graph, const Node& node) {
  switch (node.op) {
    case Op::reciprocal: return -1;
    case Op::sqrt: return 0.5;
    case Op::cbrt: return 1.0 / 3;
    case Op::power: return graph.constant_value(node.args[1]);
    default: return std::nullopt;
  }
}

/// The nodes at whose zeros some formula is not finite, whatever branches are taken.
NodeSet divisors_of(const Graph& graph, std::span<const Expr> formulas, std::span<const Expr> order) {
  NodeSet exposed, divisors;
  for (const Expr formula : formulas) exposed.insert(formula.id);
  for (auto e = order.rbegin(); e != order.rend(); ++e) {
    const Node& node = graph[*e];
    const double exponent = exponent_of(graph, node).value_or(0);
    const bool first_is_factor = exponent > 0 || node.op == Op::negate || node.op == Op::abs ||
                                 node.op == Op::multiply || node.op == Op::divide;
    for (NodeSet* set : {&exposed, &divisors}) {
      if (!set->contains(e->id)) continue;
      if (first_is_factor) set->insert(node.args[0].id);
      if (node.op == Op::multiply) set->insert(node.args[1].id);
    }
    if (!exposed.contains(e->id)) continue;
    if (is_sum(node.op))
      for (const Expr term : node.args) exposed.insert(term.id);
    if (exponent < 0 || node.op == Op::log) divisors.insert(node.args[0].id);
    if (node.op == Op::divide) divisors.insert(node.args[1].id);
  }
  return divisors;
}

/// How fast formulas vanish where one of them does, as powers of the distance from that place.
class VanishingOrders {
 public:
  VanishingOrders(const Graph& graph, const KnownSigns& signs, const NodeSet& active, Expr zero)
      : graph_(graph), signs_(signs), active_(active) {
    for (std::set<Expr> pending{zero}; !pending.empty();) {
      const Expr e = pending.extract(std::prev(pending.end())).value();
      const std::vector<Expr> parts = parts_that_vanish(e);
      if (parts.empty()) simple_zeros_.insert(e);
      pending.insert(parts.begin(), parts.end());
    }
  }

  /// A lower bound; 0 where nothing is known.
  double of(Expr e, int depth = 64) {
    if (is_simple_zero(e)) return 1;
    if (depth == 0 || arity(graph_[e].op) == 0) return 0;
    if (const auto found = orders_.find(e); found != orders_.end()) return found->second;
    const Node& node = graph_[e];
    const auto arg = [&](int i) { return of(node.args[i], depth - 1); };
    double order = 0;
    switch (node.op) {
      case Op::negate:
      case Op::abs:
      case Op::sin:
      case Op::tanh:
      case Op::expm1: order = arg(0); break;
      case Op::add:
      case Op::subtract: order = std::min(arg(0), arg(1)); break;
      case Op::multiply: order = arg(0) + arg(1); break;
      case Op::fma: order = std::min(arg(0) + arg(1), arg(2)); break;
      case Op::divide: order = arg(1) == 0 ? arg(0) : 0; break;
      default:
        if (const auto exponent = exponent_of(graph_, node); exponent > 0.0) order = *exponent * arg(0);
    }
    return orders_[e] = order;
  }

 private:
  bool is_simple_zero(Expr e) const {
    const Node& node = graph_[e];
    const auto mirrors = [&](Expr zero) {
      return graph_[zero] == Node{.op = Op::subtract, .args = {node.args[1], node.args[0]}};
    };
    return simple_zeros_.contains(e) ||
           (node.op == Op::subtract && std::any_of(simple_zeros_.begin(), simple_zeros_.end(), mirrors));
  }

  std::optional<Expr> vanishing_factor(Expr a, Expr b) const {
    const auto is_coefficient = [&](Expr e) { return !active_.contains(e.id) || !signs_[e].zero; };
    const auto beside = factor_beside_square(graph_, a, b);
    if (a == b || is_coefficient(beside.value_or(a))) return b;
    return is_coefficient(b) ? std::optional(a) : std::nullopt;
  }

  std::vector<Expr> parts_that_vanish(Expr e) const {
    const Node& node = graph_[e];
    const auto [a, b, c] = node.args;
    if (node.op == Op::negate || node.op == Op::abs || node.op == Op::divide ||
        exponent_of(graph_, node) > 0.0)
      return {a};
    if (signs_.may_cancel(e)) return {};
    if (node.op == Op::add || node.op == Op::subtract) return {a, b};
    if (node.op != Op::multiply && node.op != Op::fma) return {};
    const auto factor = vanishing_factor(a, b);
    if (!factor) return {};
    return node.op == Op::fma ? std::vector{*factor, c} : std::vector{*factor};
  }

  const Graph& graph_;
  const KnownSigns& signs_;
  const NodeSet& active_;
  std::set<Expr> simple_zeros_;
  std::map<Expr, double> orders_;
};

class RootSurvey {
 public:
  RootSurvey(const Graph& graph, std::span<const Expr> formulas, std::span<const Expr> order,
             const NodeSet& active)
      : graph_(graph), active_(active), signs_(graph), formulas_(formulas.begin(), formulas.end()) {
    const NodeSet divisors = divisors_of(graph, formulas, order);
    std::set<Expr> roots;
    for (const Expr e : order) {
      const Node& node = graph[e];
      const Expr base = node.args[0];
      const double exponent =
          node.op == Op::multiply && base == node.args[1] ? 2 : exponent_of(graph, node).value_or(0);
      if (exponent >= 2 && roots.contains(base) && graph[base].op == Op::sqrt)
        result.joined.emplace(e.id, exponent / 2);
      else
        note_users(e);
      if (is_root(graph, node, active) && signs_[base].zero && !divisors.contains(base.id)) roots.insert(e);
    }
    for (const Expr root : roots) {
      if (is_tame(root))
        result.tame.insert(root.id);
      else
        ++result.steep;
    }
  }

  /// An exponent that differs by member may be below 1.
  static bool is_root(const Graph& graph, const Node& node, const NodeSet& active) {
    if (arity(node.op) == 0 || !active.contains(node.args[0].id)) return false;
    const auto exponent = exponent_of(graph, node);
    return exponent ? *exponent > 0 && *exponent < 1
                    : node.op == Op::power && !active.contains(node.args[1].id);
  }

  VanishingRoots result;

 private:
  /// Only those to which a derivative passes.
  void note_users(Expr e) {
    const Node& node = graph_[e];
    const bool is_flat =
        (node.op >= Op::sign && node.op <= Op::ceil) || (node.op >= Op::less && node.op <= Op::equal);
    if (is_flat) return;
    for (int i = node.op == Op::select ? 1 : 0; i < arity(node.op); ++i)
      users_[node.args[i]].emplace_back(e, i);
  }

  /// Follows the slope toward the formulas. On each way it must meet a factor that cancels it.
  bool is_tame(Expr root) {
    constexpr std::size_t longest_search = 256;
    constexpr double above_one = 1 + 1e-9;
    VanishingOrders orders(graph_, signs_, active_, graph_[root].args[0]);
    if (orders.of(root) >= 1) return true;
    std::set<Expr> seen{root};
    for (std::vector<Expr> pending{root}; !pending.empty();) {
      const Expr e = pending.back();
      pending.pop_back();
      if (formulas_.contains(e) || seen.size() > longest_search) return false;
      for (const auto& [user, place] : users_[e]) {
        const Node& node = graph_[user];
        const bool is_factor = (node.op == Op::multiply || node.op == Op::fma) && place < 2;
        const double other = is_factor ? orders.of(node.args[1 - place]) : 0;
        const bool cancels = other >= 1 || other + orders.of(e) > above_one || orders.of(user) > above_one;
        if (!cancels && seen.insert(user).second) pending.push_back(user);
      }
    }
    return true;
  }

  const Graph& graph_;
  const NodeSet& active_;
  KnownSigns signs_;
  std::set<Expr> formulas_;
  std::map<Expr, std::vector<std::pair<Expr, int>>> users_;  ///< Each with the place of the argument.
};

}  // namespace

VanishingRoots vanishing_roots(const Graph& graph, std::span<const Expr> formulas, const NodeSet& active) {
  const std::vector<Expr> order = graph.reachable(formulas);
  const auto is_root = [&](Expr e) { return RootSurvey::is_root(graph, graph[e], active); };
  if (std::none_of(order.begin(), order.end(), is_root)) return {};
  return RootSurvey(graph, formulas, order, active).result;
}

}  // namespace twinleap
