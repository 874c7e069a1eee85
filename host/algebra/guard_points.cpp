#include "algebra/guard_points.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "algebra/balance.hpp"
#include "algebra/differences.hpp"
#include "algebra/random.hpp"
#include "formula/evaluator.hpp"
#include "formula/known_sign.hpp"

namespace twinleap {
namespace {

/// In the order in which they appear, for their numbers depend on the rest of the job.
std::vector<std::uint32_t> symbols_in(const Graph& graph, std::span<const Expr> roots) {
  std::vector<std::uint32_t> symbols;
  for (const Expr e : graph.reachable(roots))
    if (graph[e].op == Op::symbol) symbols.push_back(graph[e].symbol);
  return symbols;
}

/// By symbol number: whether the symbol is part of an angle.
std::vector<bool> angular_symbols(const Program& program) {
  const std::vector<Expr> order = program.graph.reachable(program.roots);
  std::vector<bool> in_angle(program.graph.size()), angular(program.graph.symbol_count());
  for (auto e = order.rbegin(); e != order.rend(); ++e) {
    const Node& node = program.graph[*e];
    if (node.op == Op::symbol) angular[node.symbol] = in_angle[e->id];
    if (in_angle[e->id] || (node.op >= Op::sin && node.op <= Op::tan))
      for (const Expr arg : node.args) in_angle[arg.id] = true;
  }
  return angular;
}

/// The sums that can cancel and the divisors, those whose zeros are known to matter first.
std::vector<Expr> formulas_with_zeros(const Program& program, std::span<const Care> care) {
  const KnownSigns signs(program.graph);
  std::vector<Expr> found;
  std::set<Expr> divisors, seen;
  for (const Expr e : program.graph.reachable(program.roots)) {
    const auto& [op, args, value, symbol] = program.graph[e];
    if (signs.may_cancel(e) && seen.insert(e).second) found.push_back(e);
    if (op != Op::divide && op != Op::reciprocal && !(op == Op::power && program.graph[args[1]].value < 0))
      continue;
    const Expr divisor = args[op == Op::divide ? 1 : 0];
    if (!signs[divisor].zero || arity(program.graph[divisor].op) == 0) continue;
    divisors.insert(divisor);
    if (seen.insert(divisor).second) found.push_back(divisor);
  }
  std::stable_partition(found.begin(), found.end(),
                        [&](Expr e) { return care[e.id] != Care::none || divisors.contains(e); });
  return found;
}

/// Moves one symbol to a change of the formula's sign, near its size and on either side of 0.
bool move_to_zero(Evaluator& formula, std::vector<double>& point, std::uint32_t symbol) {
  constexpr int rungs = 12;
  const double first = point[symbol];
  const auto at = [&](double x) {
    point[symbol] = x;
    return formula(point)[0];
  };
  for (int i = 0; i < 4 * rungs; ++i) {
    const int rung = i % 2 == 0 ? i / 4 : -1 - i / 4;
    double low = std::ldexp(i % 4 < 2 ? first : -first, 2 * rung), high = 4 * low;
    const double at_low = at(low);
    const auto side = [&](double x) { return at_low < 0 ? -at(x) : at(x); };
    if (!std::isfinite(at_low) || at_low == 0 || !(side(high) <= 0)) continue;
    for (double middle = (low + high) / 2; middle != low && middle != high; middle = (low + high) / 2)
      (side(middle) > 0 ? low : high) = middle;
    point[symbol] = high;
    return true;
  }
  point[symbol] = first;
  return false;
}

class PointChooser {
 public:
  PointChooser(const Program& written, const Arithmetic& arithmetic, const Whereabouts& whereabouts)
      : written_(written),
        arithmetic_(arithmetic),
        starts_(whereabouts.starts),
        relations_(whereabouts.relations.roots.empty() ? written : whereabouts.relations),
        balance_(relations_, arithmetic),
        symbols_(symbols_in(written.graph, written.roots)),
        typical_(balance_.nearest(
            Decades(std::max(written.graph.symbol_count(), relations_.graph.symbol_count())))),
        balanced_(Balance(written, arithmetic).nearest(typical_)) {}

  std::vector<GuardPoint> choose() && {
    add_nearby_points();
    add_far_points();
    add_points_in_other_units();
    add_points_near_zeros();
    return std::move(points_);
  }

 private:
  /// value_of(s, x) gives symbol s from a random x of its size.
  template <class ValueOf>
  std::vector<double> draw(const Decades& sizes, ValueOf value_of) {
    constexpr double most_decades = 150;
    std::vector<double> point(written_.graph.symbol_count(), 1);
    for (const std::uint32_t s : symbols_) {
      const double size = std::pow(10.0, std::clamp(sizes[s], -most_decades, most_decades));
      point[s] = arithmetic_.is_whole(s) ? std::floor(random_.between(-1, 3))
                                         : value_of(s, size * random_.between(0.3, 3));
    }
    return point;
  }

  std::vector<double> draw(const Decades& sizes) {
    return draw(sizes, [](std::uint32_t, double x) { return x; });
  }

  template <class ValueOf>
  void add(bool ordinary, ValueOf value_of) {
    points_.push_back({draw(typical_, value_of), ordinary});
  }

  void add_nearby_points() {
    const auto start = [&](std::uint32_t s, double x) {
      return s < starts_.size() && std::isfinite(starts_[s]) ? starts_[s] : x;
    };
    add(false, start);
    add(false, [&](std::uint32_t s, double x) { return arithmetic_.is_fixed(s) ? x : 0; });
    add(false, [&](std::uint32_t s, double x) { return arithmetic_.is_fixed(s) ? 0 : x; });
    for (int round = 0; round < 4; ++round) {
      add(true, [&](std::uint32_t, double x) { return round < 2 ? x : x / 4; });
      add(true,
          [&](std::uint32_t s, double x) { return arithmetic_.is_fixed(s) || random_.coin() ? x : -x; });
      add(false, [&](std::uint32_t, double x) { return random_.between(0, 3) < 1 ? 0 : x; });
      add(false, [&](std::uint32_t, double x) { return x * std::pow(10.0, random_.between(-3, 2)); });
      add(false, [&](std::uint32_t s, double x) {
        return start(s, x) * random_.between(1.03, 1.3) + (round % 2) * x / 10;
      });
      points_.push_back({draw(balanced_)});  // Here no term hides behind a larger one.
    }
  }

  void add_far_points() {
    const std::vector<bool> angular = angular_symbols(written_);
    const int rung = arithmetic_.single_precision ? 1 : 3, rungs = arithmetic_.single_precision ? 12 : 10;
    for (int step = 1; step <= rungs; ++step) {
      for (const double scale : {std::pow(10.0, step * rung), std::pow(10.0, -step * rung)}) {
        add(false, [&](std::uint32_t s, double x) {
          return (arithmetic_.is_fixed(s) && step % 2 != 0) || (angular[s] && scale > 100) ? x : x * scale;
        });
      }
    }
  }

  /// A swept mass may be 2e30 or 7e-27, so go as far as the written formulas stay in range.
  void add_points_in_other_units() {
    constexpr int directions = 8, most_decades = 40;
    const RoundingModel values(written_, arithmetic_);
    const std::vector<std::uint32_t> related = symbols_in(relations_.graph, relations_.roots);
    for (int i = 0; i < directions; ++i) {
      Decades change(typical_.size());
      for (const std::uint32_t s : related) change[s] = random_.between(-1, 1);
      change = balance_.free_part(std::move(change));
      double largest = 0;
      for (const std::uint32_t s : symbols_) largest = std::max(largest, std::abs(change[s]));
      if (largest < 0.02) continue;
      for (const int side : {1, -1}) {
        for (int decades = most_decades; decades > 0; --decades) {
          Decades sizes = typical_;
          for (const std::uint32_t s : symbols_) sizes[s] += side * decades * change[s] / largest;
          std::vector<double> point = draw(sizes);
          const std::vector<Uncertain> roots = values(point);
          if (!std::all_of(roots.begin(), roots.end(), [](Uncertain x) { return x.in_range; })) continue;
          points_.push_back({std::move(point)});
          break;
        }
      }
    }
  }

  void add_points_near_zeros() {
    constexpr std::size_t most_formulas = 24, most_nodes_visited = 100'000, most_symbols_tried = 3;
    const std::vector<Care> care = care_of_nodes(written_, arithmetic_.fixed);
    const double near = std::cbrt(arithmetic_.epsilon());
    std::size_t left = std::min(most_formulas, most_nodes_visited / written_.graph.size());
    for (const Expr e : formulas_with_zeros(written_, care)) {
      std::vector<std::uint32_t> movable = symbols_in(written_.graph, {&e, 1});
      std::erase_if(movable,
                    [&](std::uint32_t s) { return arithmetic_.is_fixed(s) || arithmetic_.is_whole(s); });
      if (movable.empty()) continue;
      if (left-- == 0) return;
      movable.resize(std::min(movable.size(), most_symbols_tried));
      Evaluator formula(written_.graph, {&e, 1});
      std::vector<double> zero = draw(typical_);
      const auto moved = std::find_if(movable.begin(), movable.end(),
                                      [&](std::uint32_t s) { return move_to_zero(formula, zero, s); });
      if (moved == movable.end()) continue;
      if (care[e.id] == Care::verbatim && formula(zero)[0] == 0) points_.push_back({zero});
      const double side = random_.coin() ? 1 : -1;
      for (const double offset : {side * near, -side * near * near}) {
        points_.push_back({zero});
        points_.back().symbols[*moved] *= 1 + offset;
      }
    }
  }

  const Program& written_;
  const Arithmetic& arithmetic_;
  std::span<const double> starts_;
  const Program& relations_;
  Balance balance_;
  std::vector<std::uint32_t> symbols_;
  Decades typical_, balanced_;  ///< With the job's start and time scale, and by the written formulas alone.
  RandomGenerator random_{1};
  std::vector<GuardPoint> points_;
};

}  // namespace

std::vector<GuardPoint> guard_points(const Program& written, const Arithmetic& arithmetic,
                                     const Whereabouts& whereabouts) {
  return PointChooser(written, arithmetic, whereabouts).choose();
}

}  // namespace twinleap
