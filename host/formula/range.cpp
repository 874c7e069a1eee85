#include "formula/range.hpp"

#include <cmath>
#include <map>

#include "formula/rounding.hpp"

namespace twinleap {
namespace {

/// No part of a doubt is made of fixed arguments alone, since a kernel would keep it in a register.
class RangeAnalysis {
 public:
  RangeAnalysis(Graph& graph, const NumberRange& range) : graph_(graph), range_(range) {}

  std::vector<Expr> run(std::span<const Expr> roots, std::span<const Expr> moving) {
    for (const Expr symbol : moving) doubts_[symbol] = where(symbol, underflow(symbol));
    for (const Expr e : graph_.reachable(roots)) {
      const Node node = graph_[e];
      for (int i = 0; i < arity(node.op) && !moves(e); ++i) {
        if (moves(node.args[i])) doubts_[e] = of_operation(e, node);
      }
    }
    std::vector<Expr> result;
    result.reserve(roots.size());
    for (const Expr root : roots) result.push_back(doubt(root));
    return result;
  }

 private:
  bool moves(Expr e) const { return doubts_.contains(e); }
  Expr doubt(Expr e) const { return moves(e) ? doubts_.at(e) : Expr{}; }
  Expr number(double value) { return graph_.constant(value); }
  Expr size(Expr e) { return graph_.apply(Op::abs, e); }
  Expr where(Expr condition, Expr value) {
    return graph_.is_zero(value) ? value : graph_.apply(Op::select, condition, value, {});
  }
  Expr below(Expr e, double limit) { return graph_.apply(Op::less, size(e), number(limit)); }
  Expr above(Expr e, double limit) { return graph_.apply(Op::less, number(limit), size(e)); }
  Expr underflow(Expr e) { return where(below(e, range_.least), number(range_.least)); }
  /// The doubt of a result that is infinite only because its argument has overflowed.
  Expr overflow(Expr argument) {
    return moves(argument) ? where(above(argument, range_.largest), number(HUGE_VAL)) : Expr{};
  }
  /// An exact argument adds nothing, even where the slope is infinite.
  Expr passed(Expr argument, Expr slope) {
    return where(doubt(argument), size(graph_.multiply(doubt(argument), slope)));
  }

  Expr of_product(Expr a, Expr b) {
    if (!moves(a)) std::swap(a, b);
    if (!moves(a)) return {};
    const Expr product = graph_.multiply(a, b);
    const auto capped = [&](Expr e) { return moves(e) ? graph_.apply(Op::min, size(e), number(1)) : e; };
    // A factor below 1 might have brought an overflow back into the range.
    const Expr lost = a == b
                          ? Expr{}
                          : where(above(product, range_.largest),
                                  where(below(graph_.multiply(capped(a), capped(b)), 1), number(HUGE_VAL)));
    return graph_.add(graph_.add(passed(a, b), passed(b, a)),
                      graph_.add(lost, where(b, where(a, underflow(product)))));
  }

  /// A divisor near the top of the range, or beyond it, gives 0.
  Expr of_quotient(Expr e, Expr numerator, Expr divisor) {
    const Expr own = where(numerator, underflow(e));
    const Expr inherited = graph_.add(doubt(numerator), passed(divisor, e));
    const Expr sum = graph_.add(own, where(inherited, size(graph_.divide(inherited, divisor))));
    if (!moves(divisor)) return sum;
    const double top = range_.largest / 4;
    const Expr flushed = where(above(divisor, top), number(1 / (top * range_.epsilon)));
    return graph_.add(sum, where(flushed, size(graph_.multiply(flushed, numerator))));
  }

  Expr by_slopes(const Node& node) {
    Expr sum;
    for (int i = 0; i < arity(node.op); ++i) {
      if (moves(node.args[i]))
        sum = graph_.add(sum, passed(node.args[i], size_of_partial(graph_, node, i, stand_ins_)));
    }
    return sum;
  }

  Expr of_operation(Expr e, const Node& node) {
    const auto [a, b, c] = node.args;
    switch (node.op) {
      case Op::negate:
      case Op::abs:
      case Op::sin:
      case Op::cos:
      case Op::atan:
      case Op::tanh:
      case Op::erf: return doubt(a);
      case Op::sign:
      case Op::floor:
      case Op::ceil:
      case Op::data_piece:
      case Op::data_entry:
      case Op::less:
      case Op::less_equal:
      case Op::equal: return {};
      case Op::select: return graph_.apply(Op::select, a, doubt(b), doubt(c));
      case Op::min:
      case Op::max:
      case Op::add:
      case Op::offset_from:
      case Op::subtract: return graph_.add(doubt(a), doubt(b));
      case Op::multiply: return of_product(a, b);
      case Op::fma: return graph_.add(of_product(a, b), doubt(c));
      case Op::reciprocal: return of_quotient(e, number(1), a);
      case Op::divide: return of_quotient(e, a, b);
      case Op::exp: return graph_.add(passed(a, e), underflow(e));
      case Op::sqrt: {
        const Expr at_zero =
            graph_.multiply(graph_.apply(Op::sqrt, doubt(a)), number(1 / std::sqrt(range_.epsilon)));
        return graph_.add(graph_.apply(Op::min, by_slopes(node), at_zero), overflow(a));
      }
      case Op::power:
      case Op::atan2:
        return graph_.add(graph_.add(by_slopes(node), where(a, underflow(e))),
                          graph_.add(overflow(a), overflow(b)));
      default: return graph_.add(by_slopes(node), overflow(a));
    }
  }

  Graph& graph_;
  NumberRange range_;
  std::array<Expr, 3> stand_ins_{graph_.new_symbol(), graph_.new_symbol(), graph_.new_symbol()};
  std::map<Expr, Expr> doubts_;  ///< Of the nodes that move.
};

}  // namespace

std::vector<Expr> range_doubts(Graph& graph, std::span<const Expr> roots, std::span<const Expr> moving,
                               const NumberRange& range) {
  return RangeAnalysis(graph, range).run(roots, moving);
}

}  // namespace twinleap
