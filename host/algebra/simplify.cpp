#include <algorithm>
#include <cmath>

#include "algebra/differences.hpp"
#include "algebra/passes.hpp"
#include "algebra/terms.hpp"

namespace twinleap {
namespace {

/// Reads a program into the normal form, cancelling what it can on the way.
class Simplifier {
 public:
  Simplifier(const Program& program, const FixedSymbols& fixed, const Simplification& how)
      : program_(program),
        how_(how),
        fixed_(fixed_nodes(program.graph, fixed)),
        uses_(use_counts(program)),
        care_(care_of_nodes(program, fixed)),
        image_(program.graph.size()),
        work_left_(2000 + 20 * static_cast<long>(program.graph.size())) {}

  Program run() {
    const std::vector<bool> divisor = divisors();
    for (const Expr e : program_.graph.reachable(program_.roots)) {
      Scaled& image = image_[e.id] = read(e);
      const bool whole = care_[e.id] == Care::whole;
      const Together from = whole ? Together::as_divisor : Together::wherever_a_divisor_occurs;
      if (divisor[e.id] && how_.together >= from)
        image = together(image, whole);
      else if (whole)
        image = terms_.sum(terms_.summands(image), true);
    }
    std::vector<Scaled> roots;
    for (const Expr root : program_.roots) roots.push_back(image_[root.id]);
    return horner_form(terms_, roots, program_.graph);
  }

 private:
  using Together = Simplification::Together;
  static constexpr int deepest_cancellation = 4;

  std::vector<bool> divisors() const {
    std::vector<bool> divisor(program_.graph.size());
    for (auto id = static_cast<std::uint32_t>(divisor.size()); id-- > 0;) {
      const auto& [op, args, value, symbol] = program_.graph[{id}];
      const bool passes_on = divisor[id] && (op == Op::multiply || op == Op::negate || op == Op::power);
      if (passes_on || op == Op::reciprocal || (op == Op::power && program_.graph[args[1]].value < 0))
        divisor[args[0].id] = true;
      if (passes_on || op == Op::divide) divisor[args[1].id] = true;
    }
    return divisor;
  }

  Scaled read(Expr e) {
    const Node& node = program_.graph[e];
    if (node.op == Op::constant && (node.value == 0 || is_usable(node.value))) return {0, node.value};
    if (node.op == Op::symbol || fixed_[e.id]) return terms_.leaf(e, fixed_[e.id]);
    const Scaled a = image_[node.args[0].id], b = image_[node.args[1].id], c = image_[node.args[2].id];
    const auto opens = [&](int i) { return how_.open_shared || uses_[node.args[i].id] == 1; };
    const auto as_written = [&] {
      std::vector<Scaled> arguments{a, b, c};
      arguments.resize(arity(node.op));
      return terms_.call(node.op, std::move(arguments));
    };
    if (care_[e.id] == Care::verbatim && node.op != Op::negate) return as_written();
    switch (node.op) {
      case Op::negate: return {a.term, -a.factor};
      case Op::add: return add(a, opens(0), b, opens(1));
      case Op::subtract: return add(a, opens(0), {b.term, -b.factor}, opens(1));
      case Op::multiply: return multiply(a, b);
      case Op::fma: return add(multiply(a, b), true, c, opens(2));
      case Op::reciprocal: return raise(a, -1);
      case Op::divide: return multiply(a, raise(b, -1));
      case Op::tan: {
        const Scaled sine = terms_.call(Op::sin, {a});
        return multiply(sine, raise(terms_.call(Op::cos, {a}), -1));
      }
      case Op::power:
        if (b.term != 0 || std::abs(b.factor) > Terms::widest || std::fmod(b.factor, 0.5) != 0) break;
        if (std::fmod(b.factor, 1) == 0) return raise(a, static_cast<int>(b.factor));
        return raise(terms_.call(Op::sqrt, {a}), static_cast<int>(2 * b.factor));
      default: break;
    }
    return as_written();
  }

  /// Numbers beyond this range are not combined, so that factors stay finite.
  static bool is_usable(double factor) { return std::abs(factor) < 1e100 && std::abs(factor) > 1e-100; }

  Scaled times(Scaled x, std::vector<Raised> powers, double factor = 1) {
    for (const Raised power : terms_.powers(x.term)) powers.push_back(power);
    return terms_.product(x.factor * factor, std::move(powers));
  }

  Scaled multiply(Scaled a, Scaled b) {
    if (a.factor == 0 || b.factor == 0) return {};
    if (!is_usable(a.factor * b.factor)) return terms_.call(Op::multiply, {a, b});
    return cancel(times(a, terms_.powers(b.term), b.factor), deepest_cancellation);
  }

  Scaled raise(Scaled x, int n) {
    if (n < 0 && how_.together != Together::never) x = together(x);
    if (!is_usable(std::pow(x.factor, n))) return terms_.call(Op::power, {x, {0, static_cast<double>(n)}});
    std::vector<Raised> powers = terms_.powers(x.term);
    for (Raised& power : powers) power.exponent *= n;
    return terms_.product(std::pow(x.factor, n), std::move(powers));
  }

  Scaled add(Scaled a, bool open_a, Scaled b, bool open_b) {
    std::vector<Scaled> parts;
    for (const auto& [x, open] : {std::pair{a, open_a}, std::pair{b, open_b}})
      for (const Scaled part : open ? expanded(x) : std::vector{x}) parts.push_back(part);
    merge_sines_and_cosines(parts);
    return terms_.sum(std::move(parts));
  }

  /// Never a sum times a sum, whose expansion loses the digits near a common zero.
  std::vector<Scaled> expanded(Scaled x) {
    std::vector<Raised> powers = terms_.powers(x.term);
    const auto is_sum = [&](Raised p) { return terms_[p.term].kind == Term::Kind::sum && p.exponent > 0; };
    const auto sum = std::find_if(powers.begin(), powers.end(), is_sum);
    if (!how_.expand || std::count_if(powers.begin(), powers.end(), is_sum) != 1 || sum->exponent != 1)
      return terms_.summands(x);
    std::vector<Scaled> parts = terms_.summands({sum->term, x.factor});
    powers.erase(sum);
    for (Scaled& part : parts) part = times(part, powers);
    return parts;
  }

  /// m sin^2 + m cos^2 = m.
  void merge_sines_and_cosines(std::vector<Scaled>& parts) {
    for (Scaled& part : parts) {
      for (const Raised power : terms_.powers(part.term)) {
        if (terms_[power.term].op != Op::sin || power.exponent < 2) continue;
        const Scaled cosine = terms_.call(Op::cos, terms_[power.term].parts);
        const Scaled rest = times(part, {{power.term, -2}});
        const auto partner = std::find(parts.begin(), parts.end(), times(rest, {{cosine.term, 2}}));
        if (partner == parts.end()) continue;
        *partner = {};
        part = rest;
        break;
      }
    }
  }

  /// Over a common denominator, and with the factors of all summands taken out.
  Scaled together(Scaled x, bool whole = false) {
    std::vector<Scaled> parts = terms_.summands(x);
    if (parts.size() < 2) return x;
    std::map<std::uint32_t, std::pair<std::size_t, int>> seen;  // summands, and the least exponent
    for (const Scaled part : parts) {
      for (const Raised power : terms_.powers(part.term)) {
        auto& [count, least] = seen[power.term];
        if (count++ == 0 || power.exponent < least) least = power.exponent;
      }
    }
    std::vector<Raised> common, inverse;
    for (const auto& [term, found] : seen) {
      if (terms_[term].fixed || (found.second > 0 && found.first < parts.size())) continue;
      common.push_back({term, found.second});
      inverse.push_back({term, -found.second});
    }
    for (Scaled& part : parts) part = times(part, inverse);
    return times(terms_.sum(std::move(parts), whole), common);
  }

  bool divides_by(std::uint32_t sum, std::uint32_t base, int depth) {
    if (depth == 0 || !terms_[sum].is_open_sum()) return false;
    for (const Scaled part : terms_[sum].parts) {
      if (--work_left_ < 0) return false;
      for (const Raised power : terms_.powers(part.term)) {
        if (power.term == base && power.exponent < 0) return true;
        if (power.exponent == 1 && divides_by(power.term, base, depth - 1)) return true;
      }
    }
    return false;
  }

  /// Multiplies a factor into a sum that divides by it, as a time transformation r^2 into a Hamiltonian.
  Scaled cancel(Scaled x, int depth) {
    const std::vector<Raised> powers = terms_.powers(x.term);
    for (const Raised sum : powers) {
      if (sum.exponent != 1 || !terms_[sum.term].is_open_sum()) continue;
      std::vector<Raised> inside, outside;
      for (const Raised other : powers) {
        if (other == sum) continue;
        const bool cancels =
            other.exponent > 0 && !terms_[other.term].fixed && divides_by(sum.term, other.term, depth);
        (cancels ? inside : outside).push_back(other);
      }
      if (inside.empty()) continue;
      std::vector<Scaled> parts = terms_[sum.term].parts;
      for (Scaled& part : parts) part = cancel(times(part, inside), depth - 1);
      return times(terms_.sum(std::move(parts)), outside, x.factor);
    }
    return x;
  }

  const Program& program_;
  Simplification how_;
  std::vector<bool> fixed_;
  std::vector<int> uses_;
  std::vector<Care> care_;
  std::vector<Scaled> image_;
  long work_left_;  ///< For looking inside nested sums.
  Terms terms_;
};

}  // namespace

Program simplify(const Program& program, const FixedSymbols& fixed, const Simplification& how) {
  return Simplifier(program, fixed, how).run();
}

}  // namespace twinleap
