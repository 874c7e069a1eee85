#include "algebra/accuracy.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "algebra/random.hpp"

namespace twinleap {
namespace {

/// How many times the written formula's rounding error a rewritten one may have.
constexpr double allowed_loss = 64;

/// A value, and what a few random roundings of everything before it do to it, to first order.
/// Unlike a bound, this sees that the error of b cancels in b/(a b).
struct Shaken {
  double value = 0;
  std::array<double, 4> errors{};

  double error() const {
    return std::abs(errors[0]) + std::abs(errors[1]) + std::abs(errors[2]) + std::abs(errors[3]);
  }
};

/// The error of a result from that of one argument.
void inherit_error(Op op, std::array<double, 3> x, int i, const Shaken& argument, Shaken& result) {
  double slope = 1, again = 1;  // two factors, where their product might overflow
  switch (op) {
    case Op::add: break;
    case Op::negate: slope = -1; break;
    case Op::subtract: slope = i == 0 ? 1 : -1; break;
    case Op::multiply:
    case Op::fma: slope = i == 2 ? 1 : x[1 - i]; break;
    case Op::reciprocal:
      slope = -result.value;
      again = result.value;
      break;
    default:
      const double stride = 16 * argument.error();
      if (stride == 0) return;
      x[i] += stride;
      slope = 1 / stride;
      again = evaluate(op, x[0], x[1], x[2]) - result.value;
  }
  if (!std::isfinite(slope) || !std::isfinite(again)) return;
  for (std::size_t k = 0; k < result.errors.size(); ++k)
    result.errors[k] += argument.errors[k] * slope * again;
}

bool all_finite(std::span<const Uncertain> values) {
  return std::all_of(values.begin(), values.end(), [](Uncertain x) { return std::isfinite(x.value); });
}

bool is_as_good(Uncertain found, Uncertain expected) {
  // The written formula may have no digits here.
  if (!(expected.error <= 0.01 * std::abs(expected.value)) && expected.value != 0) return true;
  return std::max(found.error, std::abs(found.value - expected.value)) <= allowed_loss * expected.error;
}

/// By symbol number: whether the symbol is part of an angle.
std::vector<bool> angular_symbols(const Program& program, std::span<const Expr> order) {
  std::vector<bool> in_angle(program.graph.size()), angular(program.graph.symbol_count());
  for (auto e = order.rbegin(); e != order.rend(); ++e) {
    const Node& node = program.graph[*e];
    if (node.op == Op::symbol) angular[node.symbol] = in_angle[e->id];
    if (in_angle[e->id] || (node.op >= Op::sin && node.op <= Op::tan))
      for (const Expr arg : node.args) in_angle[arg.id] = true;
  }
  return angular;
}

}  // namespace

AccuracyGuard::AccuracyGuard(const Program& written, const FixedSymbols& fixed, bool single_precision,
                             std::span<const double> starts)
    : single_precision_(single_precision) {
  const std::vector<Expr> order = written.graph.reachable(written.roots);
  choose_points(written, order, fixed, starts);
  for (Point& point : points_) point.expected = values_at(written, order, point);
}

void AccuracyGuard::choose_points(const Program& written, std::span<const Expr> order,
                                  const FixedSymbols& fixed, std::span<const double> starts) {
  std::vector<std::uint32_t> symbols;  // as they appear, for their numbers depend on the rest of the job
  bool natural_units = true;
  for (const Expr e : order) {
    const Node& node = written.graph[e];
    if (node.op == Op::symbol) symbols.push_back(node.symbol);
    if (node.value != 0 && std::abs(std::log10(std::abs(node.value))) > 6) natural_units = false;
  }
  RandomGenerator random(1);
  const auto add_point = [&](bool ordinary, auto value_of) {
    Point point{std::vector<double>(written.graph.symbol_count(), 1), ordinary};
    for (const std::uint32_t s : symbols) point.symbols[s] = value_of(s, random.between(0.3, 3));
    points_.push_back(std::move(point));
  };
  const auto is_fixed = [&](std::uint32_t s) { return s < fixed.size() && fixed[s]; };
  const auto start = [&](std::uint32_t s, double x) {
    return s < starts.size() && std::isfinite(starts[s]) ? starts[s] : x;
  };

  add_point(false, start);
  add_point(false, [&](std::uint32_t s, double x) { return is_fixed(s) ? x : 0; });
  add_point(false, [&](std::uint32_t s, double x) { return is_fixed(s) ? 0 : x; });
  for (int round = 0; round < 4; ++round) {
    add_point(true, [&](std::uint32_t, double x) { return round < 2 ? x : x / 4; });
    add_point(true, [&](std::uint32_t s, double x) { return is_fixed(s) || random.coin() ? x : -x; });
    add_point(false, [&](std::uint32_t, double x) { return random.between(0, 3) < 1 ? 0 : x; });
    add_point(false, [&](std::uint32_t, double) { return std::pow(10.0, random.between(-3, 2)); });
    add_point(false,
              [&](std::uint32_t s, double x) { return start(s, x) * (1 + x / 10) + (round % 2) * x / 10; });
  }
  const std::vector<bool> angular = angular_symbols(written, order);
  const double decades = !single_precision_ ? 30 : natural_units ? 12 : 19, rung = single_precision_ ? 1 : 3;
  for (int step = 1; step * rung <= decades; ++step) {
    for (const double scale : {std::pow(10.0, step * rung), std::pow(10.0, -step * rung)}) {
      add_point(false, [&](std::uint32_t s, double x) {
        return (is_fixed(s) && step % 2 != 0) || (angular[s] && scale > 100) ? x : x * scale;
      });
    }
  }
}

std::vector<Uncertain> AccuracyGuard::values_at(const Program& program, std::span<const Expr> order,
                                                const Point& point) const {
  const double epsilon = single_precision_ ? FLT_EPSILON : DBL_EPSILON;
  const double smallest = single_precision_ ? FLT_MIN : DBL_MIN,
               largest = single_precision_ ? FLT_MAX : DBL_MAX;
  std::vector<Shaken> values(program.graph.size());
  RandomGenerator random(2);
  for (const Expr e : order) {
    const Node& node = program.graph[e];
    const std::array args{values[node.args[0].id].value, values[node.args[1].id].value,
                          values[node.args[2].id].value};
    Shaken& x = values[e.id];
    if (node.op == Op::symbol)
      x.value = node.symbol < point.symbols.size() ? point.symbols[node.symbol] : 1;
    else
      x.value = node.op == Op::constant ? node.value : evaluate(node.op, args[0], args[1], args[2]);
    const double size = std::abs(x.value);
    if (!(size <= largest)) {
      // 1/(1 + exp(x)) is rightly 0 far out, but a product that overflows has lost the result.
      const bool is_product = is_ring_operation(node.op) || (node.op == Op::power && args[0] != 0);
      const bool overflows = is_product && std::isfinite(args[0] + args[1] + args[2]);
      x.value *= overflows ? NAN : HUGE_VAL;
      continue;
    }
    for (int i = 0, count = arity(node.op); i < count; ++i)
      inherit_error(node.op, args, i, values[node.args[i].id], x);
    if (size < smallest) x.value = 0;
    const bool exact = node.op == Op::negate || (node.op == Op::constant && size == static_cast<float>(size));
    const double rounding = exact ? 0 : size < smallest ? size : epsilon * size;
    for (double& error : x.errors) error += rounding * random.between(-1, 1);
  }
  std::vector<Uncertain> roots;
  roots.reserve(program.roots.size());
  for (const Expr root : program.roots) {
    const Shaken& x = values[root.id];
    roots.push_back({x.value, x.error() + epsilon * std::abs(x.value)});
  }
  return roots;
}

bool AccuracyGuard::accepts(const Program& rewritten) const {
  const std::vector<Expr> order = rewritten.graph.reachable(rewritten.roots);
  return std::all_of(points_.begin(), points_.end(), [&](const Point& point) {
    const bool defined = all_finite(point.expected);
    if (!defined && !point.ordinary) return true;
    const std::vector<Uncertain> found = values_at(rewritten, order, point);
    if (all_finite(found) != defined) return false;
    for (std::size_t i = 0; i < found.size(); ++i)
      if (std::isfinite(point.expected[i].value) && !is_as_good(found[i], point.expected[i])) return false;
    return true;
  });
}

bool AccuracyGuard::vanishes() const {
  bool seen = false;
  for (const Point& point : points_) {
    const Uncertain x = point.expected.front();
    if (!std::isfinite(x.value)) continue;
    if (std::abs(x.value) > allowed_loss * x.error) return false;
    seen = seen || point.ordinary;
  }
  return seen;
}

}  // namespace twinleap
