#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "algebra/passes.hpp"
#include "algebra/residue.hpp"

namespace twinleap {
namespace {

/// By id: the degree of a bound on the node's growth; infinite past a varying reciprocal or an exponential.
std::vector<double> growth_degrees(const Graph& graph, const std::vector<bool>& fixed) {
  std::vector<double> degrees(graph.size());
  for (std::uint32_t id = 1; id < graph.size(); ++id) {
    const Node& node = graph[{id}];
    const double a = degrees[node.args[0].id], b = degrees[node.args[1].id], c = degrees[node.args[2].id];
    double& degree = degrees[id];
    switch (node.op) {
      case Op::constant: break;
      case Op::symbol: degree = 1; break;
      case Op::negate:
      case Op::abs:
      case Op::add:
      case Op::subtract: degree = std::max(a, b); break;
      case Op::multiply:
      case Op::fma: degree = std::max(a + b, c); break;
      case Op::sqrt: degree = a / 2; break;
      case Op::sin:
      case Op::cos: degree = std::isinf(a) ? a : 0; break;
      default: degree = fixed[id] ? 2 : HUGE_VAL;
    }
  }
  return degrees;
}

/// Reciprocals that are computed as one.
struct ReciprocalGroup {
  std::vector<Expr> members;
  std::uint64_t roots = 0;
  double degree = 0;
};

/// The inverse of each value, from that of their product (Montgomery 1987).
std::vector<Expr> invert_together(Graph& graph, std::span<const Expr> values) {
  std::vector<Expr> products{values[0]}, inverses(values.size());
  for (const Expr value : values.subspan(1)) products.push_back(graph.multiply(products.back(), value));
  Expr inverse = graph.apply(Op::reciprocal, products.back());
  for (std::size_t i = values.size() - 1; i > 0; --i) {
    inverses[i] = graph.multiply(inverse, products[i - 1]);
    inverse = graph.multiply(inverse, values[i]);
  }
  inverses[0] = inverse;
  return inverses;
}

class ReciprocalSharer {
 public:
  ReciprocalSharer(const Program& program, const FixedSymbols& symbols, const Program& known)
      : work_(program),
        fixed_(fixed_nodes(program.graph, symbols)),
        exposed_(exposed_roots(program)),
        values_(residues(program)),
        degrees_(growth_degrees(program.graph, fixed_)) {
    std::set<std::uint64_t> at_hand;
    for (const Residue value : residues(known)) at_hand.insert(value.magnitude());
    for (const Expr e : program.graph.reachable(program.roots))
      if (program.graph[e].op == Op::reciprocal && !fixed_[e.id] && exposed_[e.id] != 0 &&
          !at_hand.contains(values_[e.id].magnitude()))
        reciprocals_.push_back(e);
  }

  /// Those of one value, as of a - b and b - a, then those of a value and of its square root.
  bool relate() {
    std::map<std::uint64_t, Expr> by_radicand;
    for (const Expr e : reciprocals_)
      if (const Node& root = work_.graph[divisor(e)]; root.op == Op::sqrt)
        by_radicand.try_emplace(values_[root.args[0].id].value, e);
    std::map<std::uint64_t, Expr> first;
    for (const Expr e : reciprocals_) {
      const auto [same, is_new] = first.try_emplace(values_[e.id].magnitude(), e);
      if (!is_new)
        replace(e,
                values_[e.id] == values_[same->second.id] ? same->second : work_.graph.negate(same->second));
      else if (const auto root = by_radicand.find(values_[divisor(e).id].value); root != by_radicand.end())
        replace(e, work_.graph.multiply(root->second, root->second));
    }
    return !old_.empty();
  }

  /// Only those that feed one root, so that a kernel that needs some of the roots does no more work.
  bool group(double largest_degree) {
    constexpr std::size_t largest_group = 4, lookback = 16;
    std::vector<ReciprocalGroup> groups;
    for (const Expr e : reciprocals_) {
      const double degree = degrees_[divisor(e).id];
      const auto oldest = groups.end() - static_cast<long>(std::min(groups.size(), lookback));
      auto group = std::find_if(oldest, groups.end(), [&](const ReciprocalGroup& g) {
        return (g.roots & exposed_[e.id]) != 0 && g.degree + degree <= largest_degree &&
               g.members.size() < largest_group;
      });
      if (group == groups.end()) group = groups.emplace(groups.end());
      group->members.push_back(e);
      group->roots |= exposed_[e.id];
      group->degree += degree;
    }
    for (const ReciprocalGroup& group : groups) {
      if (group.members.size() < 2) continue;
      std::vector<Expr> divisors;
      for (const Expr e : group.members) divisors.push_back(divisor(e));
      const std::vector<Expr> inverses = invert_together(work_.graph, divisors);
      for (std::size_t i = 0; i < inverses.size(); ++i) replace(group.members[i], inverses[i]);
    }
    return !old_.empty();
  }

  Program result() { return extract_program(work_.graph, work_.graph.substitute(work_.roots, old_, new_)); }

 private:
  Expr divisor(Expr reciprocal) const { return work_.graph[reciprocal].args[0]; }

  void replace(Expr e, Expr by) {
    old_.push_back(e);
    new_.push_back(by);
  }

  Program work_;
  std::vector<bool> fixed_;
  std::vector<std::uint64_t> exposed_;
  std::vector<Residue> values_;
  std::vector<double> degrees_;
  std::vector<Expr> reciprocals_, old_, new_;
};

}  // namespace

std::optional<Program> share_reciprocals(const Program& program, const FixedSymbols& fixed, double degree,
                                         const Program& known) {
  std::optional<Program> result;
  if (ReciprocalSharer first(program, fixed, known); first.relate()) result = first.result();
  if (ReciprocalSharer second(result ? *result : program, fixed, known); second.group(degree))
    result = second.result();
  return result;
}

}  // namespace twinleap
