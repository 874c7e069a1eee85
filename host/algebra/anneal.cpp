#include <cmath>

#include "algebra/circuit.hpp"
#include "algebra/random.hpp"
#include "support/interruption.hpp"

namespace twinleap {
namespace {

/// Random uses of the associative and distributive laws.
class Annealer {
 public:
  Annealer(Circuit& circuit, std::uint64_t seed)
      : circuit_(circuit), random_(seed), one_(circuit.constant(1)) {}

  /// `uphill` is the chance of keeping a change that costs one more operation. At 0, chains never grow
  /// either.
  void sweep(double uphill) {
    for (const std::uint32_t id : circuit_.survey()) {
      const auto is_open = [&] {
        const Gate& gate = circuit_[id];
        return gate.uses > 0 && is_ring_operation(gate.recipe.op) && gate.care != Care::verbatim;
      };
      if (is_open()) try_change(id, uphill, &Annealer::rearrange);
      if (is_open() && circuit_[id].recipe.op == Op::add) try_change(id, 0, &Annealer::fuse_other_side);
    }
  }

 private:
  using Pair = std::pair<Wire, Wire>;
  using Change = std::optional<Recipe> (Annealer::*)(const Recipe&);

  void try_change(std::uint32_t id, double uphill, Change change) {
    const double cost = circuit_.cost(), ready = circuit_[id].ready;
    circuit_.begin_trial(id);
    const std::optional<Recipe> recipe = (this->*change)(Recipe(circuit_[id].recipe));
    if (!recipe || !circuit_.propose(*recipe)) return;
    const double rise = circuit_.cost() - cost;
    if (rise < 0 || (rise == 0 && (uphill > 0 || circuit_[id].ready <= ready))) return;
    if (rise == 0 || rise > 2 || random_.between(0, 1) >= (rise == 1 ? uphill : uphill * uphill))
      circuit_.undo();
  }

  /// Whether it is such a gate, and may be taken apart.
  bool is(Op op, Wire w) const {
    const Gate& gate = circuit_[w.gate];
    return gate.recipe.op == op && !gate.is_free() && gate.care == Care::none;
  }
  bool is_fixed(Wire w) const { return circuit_[w.gate].fixed; }

  Pair shuffled(Wire a, Wire b) { return random_.coin() ? Pair{a, b} : Pair{b, a}; }

  /// The inputs of a sum or a product, with the wire's sign.
  Pair operands(Wire w) {
    const Recipe& recipe = circuit_[w.gate].recipe;
    const Wire a = recipe.inputs[0], b = recipe.inputs[1];
    return w.negated ? shuffled(-a, recipe.op == Op::add ? -b : b) : shuffled(a, b);
  }

  Wire sum(Wire a, Wire b) { return circuit_.combine(Op::add, a, b); }

  /// Two fixed factors join at once, which saves a step uphill.
  Wire product(Wire a, Wire b) {
    if (is_fixed(b)) std::swap(a, b);
    if (is_fixed(a) && is(Op::multiply, b)) {
      auto [p, q] = operands(b);
      if (is_fixed(q)) std::swap(p, q);
      if (is_fixed(p)) return circuit_.combine(Op::multiply, circuit_.combine(Op::multiply, a, p), q);
    }
    return circuit_.combine(Op::multiply, a, b);
  }

  bool is_monomial(Wire w, int depth = 4) const {
    if (!is(Op::multiply, w)) return circuit_[w.gate].recipe.op != Op::add || circuit_[w.gate].is_free();
    const auto& inputs = circuit_[w.gate].recipe.inputs;
    return depth > 0 && is_monomial(inputs[0], depth - 1) && is_monomial(inputs[1], depth - 1);
  }

  std::optional<Recipe> fuse_other_side(const Recipe& old) {
    if (!is(Op::multiply, old.inputs[1]) || circuit_[old.inputs[1].gate].unfused_uses > 1)
      return std::nullopt;
    return Recipe{Op::add, {old.inputs[1], old.inputs[0]}};
  }

  std::optional<Recipe> rearrange(const Recipe& old) {
    auto [x, y] = shuffled(old.inputs[0], old.inputs[1]);
    if (!is(Op::add, x) && !is(Op::multiply, x)) std::swap(x, y);
    if (old.op == Op::multiply) return is(Op::add, x) ? distribute(x, y) : associate(old.op, x, y);
    if (is(Op::add, x)) return random_.coin() ? associate(old.op, x, y) : factor_within(x, y);
    if (const auto factors = common_factor(x, y))
      return Recipe{Op::multiply, {factors->first, factors->second}};
    return take_out_scale(x, y);
  }

  /// (p q) y = p (q y), or (p q) (r s) = (p r) (q s), and the same for sums.
  std::optional<Recipe> associate(Op op, Wire x, Wire y) {
    if (!is(op, x)) return std::nullopt;
    const auto [p, q] = operands(x);
    if (!is(op, y) || random_.coin()) return circuit_.recipe_for(op, p, circuit_.combine(op, q, y));
    const auto [r, s] = operands(y);
    const Wire first = circuit_.combine(op, p, r);
    return circuit_.recipe_for(op, first, circuit_.combine(op, q, s));
  }

  /// Never a sum times a sum, whose expansion loses the digits near a common zero.
  std::optional<Recipe> distribute(Wire x, Wire y) {
    if (!is_monomial(y)) return std::nullopt;
    const auto [p, q] = operands(x);
    const Wire first = product(p, y);
    return circuit_.recipe_for(Op::add, first, product(q, y));
  }

  /// The ways to write a wire as a product, looking two products deep: the factor, and two cofactors.
  struct Splits {
    std::array<std::array<Wire, 3>, 7> all;
    int count = 0;
  };

  Splits splits(Wire w) {
    Splits found;
    found.all[found.count++] = {w, one_, one_};
    if (!is(Op::multiply, w)) return found;
    const auto [p, q] = operands(w);
    for (const auto& [factor, rest] : {Pair{p, q}, Pair{q, p}}) {
      found.all[found.count++] = {factor, rest, one_};
      if (!is(Op::multiply, factor)) continue;
      const auto [r, s] = operands(factor);
      found.all[found.count++] = {r, s, rest};
      found.all[found.count++] = {s, r, rest};
    }
    return found;
  }

  /// x + y = f (a + b): f and the sum.
  std::optional<Pair> common_factor(Wire x, Wire y) {
    const Splits left = splits(x), right = splits(y);
    const auto cofactor = [&](const std::array<Wire, 3>& split) {
      return split[2] == one_ ? split[1] : circuit_.combine(Op::multiply, split[1], split[2]);
    };
    for (const auto& l : std::span(left.all).first(left.count)) {
      for (const auto& r : std::span(right.all).first(right.count)) {
        if (l[0].gate != r[0].gate) continue;
        const Wire a = cofactor(l), b = cofactor(r);
        return Pair{l[0], sum(a, l[0] == r[0] ? b : -b)};
      }
    }
    return std::nullopt;
  }

  /// (p + f a) + f b = p + f (a + b).
  std::optional<Recipe> factor_within(Wire x, Wire y) {
    const auto [p, q] = operands(x);
    const auto factors = common_factor(q, y);
    if (!factors) return circuit_.recipe_for(Op::add, p, sum(q, y));
    return circuit_.recipe_for(Op::add, p, circuit_.combine(Op::multiply, factors->first, factors->second));
  }

  /// c q + y = c (q + y/c), where that is exact.
  std::optional<Recipe> take_out_scale(Wire x, Wire y) {
    if (!is(Op::multiply, x)) return std::nullopt;
    const auto [c, q] = operands(x);
    const auto scale = circuit_.constant_value(c);
    int exponent = 0;
    if (!scale || std::abs(std::frexp(*scale, &exponent)) != 0.5 || std::abs(exponent) > 8)
      return std::nullopt;
    return Recipe{Op::multiply, {c, sum(q, product(circuit_.constant(1 / *scale), y))}};
  }

  Circuit& circuit_;
  RandomGenerator random_;
  Wire one_;
};

}  // namespace

void anneal(Circuit& circuit, int sweeps, std::uint64_t seed) {
  // Cool, because large circuits far outnumber small ones. Most gains come from walks on level ground.
  constexpr double hottest = 0.02, coolest = 0.004;
  Annealer annealer(circuit, seed);
  const int warm = sweeps * 7 / 8;
  for (int i = 0; i < sweeps; ++i) {
    interruption_point();
    annealer.sweep(i < warm ? hottest * std::pow(coolest / hottest, static_cast<double>(i) / warm) : 0);
  }
}

}  // namespace twinleap
