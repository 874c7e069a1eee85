#include "algebra/residue.hpp"

#include <bit>
#include <cmath>

namespace twinleap {
namespace {

std::uint64_t scramble_bits(std::uint64_t bits) {
  for (int round = 0; round < 3; ++round)
    bits = (bits ^ (bits >> 31) ^ 0x632be59bd9b4e019) * 0x9e3779b97f4a7c15;
  return bits;
}

bool is_odd_function(Op op) {
  using enum Op;
  return op == reciprocal || op == sin || op == tan || op == sinh || op == tanh || op == sign || op == atan;
}

}  // namespace

Residue Residue::power(std::uint64_t exponent) const {
  Residue result{1};
  for (Residue square = *this; exponent != 0; exponent /= 2, square = square * square)
    if (exponent % 2 != 0) result = result * square;
  return result;
}

Residue Residue::of_number(double number) {
  if (!std::isfinite(number)) return {scramble_bits(std::bit_cast<std::uint64_t>(number)) % prime};
  int exponent = 0;
  const Residue digits{static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(number), &exponent), 53))};
  exponent -= 53;
  const Residue size = digits * Residue{exponent < 0 ? (prime + 1) / 2 : 2}.power(std::abs(exponent));
  return number < 0 ? -size : size;
}

Residue Residue::of_call(Op op, Residue a, Residue b, Residue c) {
  const bool odd = is_odd_function(op), even = op == Op::cos || op == Op::cosh || op == Op::abs;
  const std::uint64_t first = odd || even ? a.magnitude() : a.value;
  auto hash = static_cast<std::uint64_t>(op);
  for (const std::uint64_t part : {first, b.value, c.value}) hash = scramble_bits(scramble_bits(hash) + part);
  const Residue result{hash % prime};
  return odd && first != a.value ? -result : result;
}

std::vector<Residue> residues(const Program& program) {
  const std::vector<std::uint64_t> exposed = exposed_roots(program);
  std::vector<Residue> all(program.graph.size());
  for (const Expr e : program.graph.reachable(program.roots)) {
    const Node& node = program.graph[e];
    const Residue a = all[node.args[0].id], b = all[node.args[1].id], c = all[node.args[2].id];
    Residue& result = all[e.id];
    switch (node.op) {
      case Op::constant: result = Residue::of_number(node.value); break;
      case Op::symbol: result = Residue::of_call(node.op, {node.symbol}, {}, {}); break;
      case Op::negate: result = -a; break;
      case Op::add: result = a + b; break;
      case Op::subtract: result = a + -b; break;
      case Op::multiply:
      case Op::fma: result = a * b + c; break;
      default:
        const bool inverts = node.op == Op::reciprocal && exposed[e.id] != 0 && a.value != 0;
        result = inverts ? a.power(Residue::prime - 2) : Residue::of_call(node.op, a, b, c);
    }
  }
  return all;
}

}  // namespace twinleap
