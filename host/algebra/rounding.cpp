#include "algebra/rounding.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "algebra/random.hpp"
#include "model/precision.hpp"

namespace twinleap {
namespace {

/// A value, and what a few random roundings of everything before it do to it, to first order.
/// Unlike a bound, this sees that the error of b cancels in b/(a b).
struct Shaken {
  double value = 0;
  std::array<double, 4> errors{};
  bool in_range = true;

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

struct NumberFormat {
  double epsilon, smallest, largest;
};

constexpr NumberFormat double_format{DBL_EPSILON, DBL_MIN, DBL_MAX},
    float_format{FLT_EPSILON, FLT_MIN, FLT_MAX},
    pair_format{number_type(Precision::float_float).epsilon, least_pair, largest_pair};

const NumberFormat& format_of(const Arithmetic& arithmetic) {
  return arithmetic.in_pairs ? pair_format : arithmetic.single_precision ? float_format : double_format;
}

/// An operation before its own rounding.
Shaken shaken_result(const Node& node, std::span<const Shaken> values) {
  const std::array args{values[node.args[0].id].value, values[node.args[1].id].value,
                        values[node.args[2].id].value};
  Shaken x{evaluate(node.op, args[0], args[1], args[2])};
  for (int i = 0, count = arity(node.op); i < count; ++i) {
    if (std::isfinite(x.value)) inherit_error(node.op, args, i, values[node.args[i].id], x);
    x.in_range = x.in_range && values[node.args[i].id].in_range;
  }
  return x;
}

/// 1/(1 + exp(x)) is rightly 0 far out, but a product that leaves the range has lost the result.
bool is_lost_beyond_range(const Node& node, std::span<const Shaken> values) {
  const double a = values[node.args[0].id].value;
  const bool is_product =
      node.op <= Op::symbol || is_ring_operation(node.op) || (node.op == Op::power && a != 0);
  return is_product && std::isfinite(a + values[node.args[1].id].value + values[node.args[2].id].value);
}

void round_to(const NumberFormat& format, bool exact, bool lost_beyond_range, RandomGenerator& random,
              Shaken& x) {
  const double size = std::abs(x.value);
  const bool underflows = size < format.smallest, overflows = !(size <= format.largest);
  if (lost_beyond_range && size != 0 && (underflows || overflows)) x.in_range = false;
  if (overflows) {
    x = {x.value * (lost_beyond_range ? NAN : HUGE_VAL), {}, x.in_range};
    return;
  }
  if (underflows) x.value = 0;
  const double rounding = underflows ? size : exact ? 0 : format.epsilon * size;
  for (double& error : x.errors) error += rounding * random.between(-1, 1);
}

}  // namespace

double Arithmetic::epsilon() const { return format_of(*this).epsilon; }

bool is_as_accurate(Uncertain found, Uncertain expected, double loss) {
  if (!(expected.error <= 0.01 * std::abs(expected.value)) && expected.value != 0) return true;
  return found.error <= loss * expected.error &&
         std::abs(found.value - expected.value) <= loss * expected.error;
}

RoundingModel::RoundingModel(const Program& program, const Arithmetic& arithmetic)
    : program_(program),
      arithmetic_(arithmetic),
      order_(program.graph.reachable(program.roots)),
      fixed_(fixed_nodes(program.graph, arithmetic.fixed)) {}

std::vector<Uncertain> RoundingModel::operator()(std::span<const double> symbols) const {
  const bool in_float = arithmetic_.single_precision;
  std::vector<Shaken> values(program_.graph.size()), in_double(in_float ? values.size() : 0);
  RandomGenerator random(2);
  for (const Expr e : order_) {
    const Node& node = program_.graph[e];
    const bool is_set_up = in_float && fixed_[e.id];
    const std::span<const Shaken> arguments = is_set_up ? in_double : values;
    Shaken x{node.value};
    bool exact = node.op == Op::negate;
    if (node.op == Op::constant) {
      exact = std::abs(x.value) > FLT_MAX ? std::isinf(x.value) : x.value == static_cast<float>(x.value);
    } else if (node.op == Op::symbol) {
      x.value = node.symbol < symbols.size() ? symbols[node.symbol] : 1;
      exact = arithmetic_.is_whole(node.symbol);
    } else {
      x = shaken_result(node, arguments);
    }
    const bool lost =
        is_lost_beyond_range(node, arguments) && (node.op != Op::constant || std::isfinite(x.value));
    if (is_set_up) {
      round_to(double_format, exact, lost, random, x);
      in_double[e.id] = x;
    }
    round_to(format_of(arithmetic_), exact, lost, random, x);
    values[e.id] = x;
  }
  std::vector<Uncertain> roots;
  roots.reserve(program_.roots.size());
  for (const Expr root : program_.roots) {
    const Shaken& x = values[root.id];
    roots.push_back({x.value, x.error() + arithmetic_.epsilon() * std::abs(x.value), x.in_range});
  }
  return roots;
}

}  // namespace twinleap
