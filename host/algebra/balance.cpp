#include "algebra/balance.hpp"

#include <cmath>

namespace twinleap {

Balance::Monomial Balance::Monomial::times(const Monomial& other, double power) const {
  Monomial result{powers, decades + power * other.decades};
  for (const auto& [symbol, exponent] : other.powers)
    if (std::abs(result.powers[symbol] += power * exponent) < 1e-9) result.powers.erase(symbol);
  return result;
}

Balance::Balance(const Program& formulas, const Arithmetic& arithmetic)
    : graph_(formulas.graph), arithmetic_(arithmetic) {
  constexpr std::size_t most_factors = 16;  // bounds the work for each node
  constexpr double most_decades = 1000;
  std::vector<Size> sizes(graph_.size());
  for (const Expr e : graph_.reachable(formulas.roots)) {
    Size size = size_of(e, sizes);
    if (size && size->powers.size() <= most_factors && std::abs(size->decades) < most_decades)
      sizes[e.id] = std::move(size);
  }
}

Balance::Size Balance::alike(const Size& a, const Size& b) {
  if (!a || !b) return a ? a : b;
  if (Monomial ratio = a->times(*b, -1); !ratio.powers.empty()) near_one_.push_back(std::move(ratio));
  if (a->powers == b->powers) return a->decades > b->decades ? a : b;
  return a->powers.size() <= b->powers.size() ? a : b;
}

Balance::Size Balance::size_of(Expr e, std::span<const Size> sizes) {
  constexpr double largest_exponent = 64;
  const Node& node = graph_[e];
  const Size &a = sizes[node.args[0].id], &b = sizes[node.args[1].id], &c = sizes[node.args[2].id];
  const Size one = Monomial{};
  const auto product = [](const Size& x, const Size& y, double power) {
    return x && y ? Size(x->times(*y, power)) : std::nullopt;
  };
  switch (node.op) {
    case Op::constant: return Monomial{{}, std::log10(std::abs(node.value))};
    case Op::symbol: return arithmetic_.is_whole(node.symbol) ? Monomial{} : Monomial{{{e.id, 1}}};
    case Op::negate:
    case Op::abs: return a;
    case Op::reciprocal: return product(one, a, -1);
    case Op::sqrt: return product(one, a, 0.5);
    case Op::cbrt: return product(one, a, 1.0 / 3);
    case Op::multiply: return product(a, b, 1);
    case Op::divide: return product(a, b, -1);
    case Op::add:
    case Op::subtract:
    case Op::offset_from:
    case Op::min:
    case Op::max: return alike(a, b);
    case Op::fma: return alike(product(a, b, 1), c);
    case Op::select: return alike(b, c);
    case Op::data_entry: return std::nullopt;
    case Op::data_piece:
    case Op::sign:
    case Op::log:
    case Op::log2:
    case Op::log10: break;
    case Op::atan2:
    case Op::less:
    case Op::less_equal:
    case Op::equal: alike(a, b); break;
    case Op::power:
      if (const auto n = graph_.constant_value(node.args[1]); n && std::abs(*n) <= largest_exponent)
        return product(one, a, *n);
      alike(b, one);
      [[fallthrough]];
    default: alike(a, one);
  }
  return Monomial{};
}

/// Kaczmarz's method: each condition in turn is met by the smallest change.
Decades Balance::project(Decades sizes, double weight_of_constants) const {
  constexpr int most_sweeps = 100;
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    const Decades before = sizes;
    for (const Monomial& ratio : near_one_) {
      double excess = weight_of_constants * ratio.decades, norm = 0;
      for (const auto& [id, exponent] : ratio.powers) {
        excess += exponent * sizes[graph_[{id}].symbol];
        norm += exponent * exponent;
      }
      for (const auto& [id, exponent] : ratio.powers) sizes[graph_[{id}].symbol] -= excess * exponent / norm;
    }
    const auto has_settled = [](double now, double then) { return std::abs(now - then) < 1e-4; };
    if (std::equal(sizes.begin(), sizes.end(), before.begin(), has_settled)) break;
  }
  return sizes;
}

}  // namespace twinleap
