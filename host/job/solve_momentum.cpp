#include "job/solve_momentum.hpp"

#include <limits>
#include <map>

#include "formula/derivative.hpp"

namespace twinleap {
namespace {

constexpr double energy_rounding = 8 * std::numeric_limits<double>::epsilon();
constexpr int newton_steps = 24;

/// A node with its graph, so that formulas below read as formulas.
struct MomentumTerm {
  Graph* graph;
  Expr e;

  MomentumTerm operator()(Op op, MomentumTerm b, MomentumTerm c) const {
    return {graph, graph->apply(op, e, b.e, c.e)};
  }
  MomentumTerm operator()(Op op, MomentumTerm b) const { return {graph, graph->apply(op, e, b.e)}; }
  MomentumTerm operator()(Op op) const { return {graph, graph->apply(op, e)}; }
  MomentumTerm number(double x) const { return {graph, graph->constant(x)}; }
  MomentumTerm nan() const { return number(std::numeric_limits<double>::quiet_NaN()); }
  MomentumTerm abs() const { return (*this)(Op::abs); }
  MomentumTerm sqrt() const { return (*this)(Op::sqrt); }
  MomentumTerm choose(MomentumTerm yes, MomentumTerm no) const { return (*this)(Op::select, yes, no); }

  MomentumTerm operator-() const { return (*this)(Op::negate); }
  MomentumTerm operator+(MomentumTerm b) const { return (*this)(Op::add, b); }
  MomentumTerm operator-(MomentumTerm b) const { return (*this)(Op::subtract, b); }
  MomentumTerm operator*(MomentumTerm b) const { return (*this)(Op::multiply, b); }
  MomentumTerm operator*(double x) const { return *this * number(x); }
  MomentumTerm operator/(MomentumTerm b) const { return (*this)(Op::divide, b); }
  MomentumTerm operator<(MomentumTerm b) const { return (*this)(Op::less, b); }
  MomentumTerm operator<=(MomentumTerm b) const { return (*this)(Op::less_equal, b); }
  MomentumTerm operator&&(MomentumTerm b) const { return (*this)(Op::min, b); }
  MomentumTerm operator||(MomentumTerm b) const { return (*this)(Op::max, b); }
  MomentumTerm operator!() const { return number(1) - *this; }
};

/// The degree of f as a polynomial in p; above 2 when it is none.
int degree_in(const Graph& graph, Expr f, Expr p) {
  constexpr int other = 3;
  std::map<Expr, int> degrees;
  for (const Expr e : graph.reachable({&f, 1})) {
    const Node& node = graph[e];
    std::array<int, 3> of{};
    for (int i = 0; i < arity(node.op); ++i) of[i] = degrees[node.args[i]];
    const auto degree = [&] {
      switch (node.op) {
        case Op::symbol: return e == p ? 1 : 0;
        case Op::negate:
        case Op::add:
        case Op::subtract: return std::max(of[0], of[1]);
        case Op::multiply: return of[0] + of[1];
        case Op::divide: return of[1] == 0 ? of[0] : other;
        case Op::power:
          if (graph.constant_value(node.args[1]) == 2.0) return 2 * of[0];
          [[fallthrough]];
        default: return of == std::array<int, 3>{} ? 0 : other;
      }
    };
    degrees[e] = std::min(degree(), other);
  }
  return degrees[f];
}

/// H - E = a p^2 + b p + c near p = 0.
struct Parabola {
  Parabola(Graph& graph, Expr hamiltonian, Expr p, Expr energy) {
    const Expr slope = derivative(graph, hamiltonian, p), zero;
    const std::array whole{derivative(graph, slope, p), slope, hamiltonian};
    const std::vector<Expr> at_zero = graph.substitute(whole, {&p, 1}, {&zero, 1});
    const MomentumTerm rest{&graph, at_zero[2]}, wanted{&graph, energy};
    a = MomentumTerm{&graph, at_zero[0]} * 0.5;
    b = {&graph, at_zero[1]};
    c = rest - wanted;
    size = rest.abs() + wanted.abs();
  }
  MomentumTerm a, b, c, size;
};

/// The root at which dH/dp has the sign `slope`. A start at a turning point survives rounding.
Solution quadratic_root(const Parabola& f, MomentumTerm slope) {
  const MomentumTerm zero = f.a.number(0), discriminant = f.b * f.b - f.a * f.c * 4;
  const MomentumTerm out_of_reach = discriminant < -(f.b * f.b + f.a.abs() * f.size * 4) * energy_rounding;
  const MomentumTerm none =
      out_of_reach || (f.a(Op::equal, zero) && slope * f.b <= zero);  // a line has one slope
  const MomentumTerm velocity = slope * (discriminant < zero).choose(zero, discriminant).sqrt();
  const MomentumTerm root =
      (zero < slope * f.b).choose(-f.c * 2 / (f.b + velocity), (velocity - f.b) / (f.a * 2));
  return {none.choose(zero.nan(), root).e, (!none).e};
}

/// Newton's method for u = |p|, kept between a point that falls short of the energy and one that does not.
Solution newton_root(const Parabola& near, Expr hamiltonian, Expr p, MomentumTerm energy, MomentumTerm sign) {
  Graph& graph = *sign.graph;
  const std::array both{hamiltonian, derivative(graph, hamiltonian, p)};
  const auto miss_and_slope = [&](MomentumTerm u) {
    const Expr momentum = (sign * u).e;
    const std::vector<Expr> values = graph.substitute(both, {&p, 1}, {&momentum, 1});
    return std::pair(MomentumTerm{&graph, values[0]} - energy, sign * MomentumTerm{&graph, values[1]});
  };
  const MomentumTerm zero = sign.number(0), one = sign.number(1), far = sign.number(1e30);
  const MomentumTerm side = (zero < near.c).choose(one, -one), guess = (near.c / near.a).abs().sqrt();
  MomentumTerm u = (zero < guess && guess < far).choose(guess, one), low = zero, high = far;
  for (int i = 0; i < newton_steps; ++i) {
    const auto [miss, slope] = miss_and_slope(u);
    const MomentumTerm falls_short = zero < miss * side, next = u - miss / slope;
    low = falls_short.choose(u, low);
    high = falls_short.choose(high, u);
    const MomentumTerm top = high(Op::min, u * 8);
    u = (low <= next && next <= top).choose(next, (low + top) * 0.5);
  }
  const auto [miss, slope] = miss_and_slope(u);
  const MomentumTerm size = (near.size < far).choose(near.size, energy.abs());  // H may be singular at p = 0
  const MomentumTerm at_rest = near.c.abs() <= size * energy_rounding;
  const MomentumTerm settled = miss.abs() <= (size + (u * slope).abs()) * 1e-12 && miss.abs() < far;
  return {at_rest.choose(zero, settled.choose(sign * u, zero.nan())).e, (at_rest || settled).e};
}

}  // namespace

Solution solve_momentum(Graph& graph, Expr hamiltonian, Expr p, Expr energy, Expr sign) {
  const Parabola f(graph, hamiltonian, p, energy);
  const MomentumTerm zero{&graph, {}}, one = zero.number(1),
                                       unit = (MomentumTerm{&graph, sign} < zero).choose(-one, one);
  if (degree_in(graph, hamiltonian, p) > 2) return newton_root(f, hamiltonian, p, {&graph, energy}, unit);
  const MomentumTerm slope = f.a(Op::equal, zero).choose(f.b(Op::sign), unit * f.a(Op::sign));
  return quadratic_root(f, slope);
}

Solution solve_forward_momentum(Graph& graph, Expr hamiltonian, Expr p, Expr energy) {
  const Parabola f(graph, hamiltonian, p, energy);
  return quadratic_root(f, f.a.number(1));
}

}  // namespace twinleap
