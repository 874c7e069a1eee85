#include "model/switches.hpp"

#include <algorithm>
#include <cmath>

#include "formula/fragile_slopes.hpp"
#include "model/plateau.hpp"

namespace twinleap {
namespace {

/// With more, some kink is in nearly every step, and the error control is cheaper than finding each.
constexpr std::ptrdiff_t most_kinks = 32;

bool is_kink(Op op) { return op == Op::abs || op == Op::min || op == Op::max; }

bool is_jump(Op op) {
  return op == Op::sign || op == Op::floor || op == Op::ceil || op == Op::less || op == Op::less_equal ||
         op == Op::data_piece;
}

bool has_limited_domain(Op op) {
  constexpr std::array ops{Op::sqrt,  Op::power, Op::divide, Op::reciprocal, Op::log,   Op::log1p, Op::log2,
                           Op::log10, Op::asin,  Op::acos,   Op::acosh,      Op::atanh, Op::exp};
  return std::count(ops.begin(), ops.end(), op) > 0;
}

/// The factors of divisors. A kink there is a jump, as in v/abs(v).
std::set<Expr> dividing_factors(const Graph& graph, const std::vector<Expr>& nodes) {
  std::set<Expr> factors;
  std::for_each(nodes.rbegin(), nodes.rend(), [&](Expr e) {
    const Node& node = graph[e];
    const auto [a, b, c] = node.args;
    const bool is_factor = factors.contains(e);
    if (node.op == Op::divide || (is_factor && node.op == Op::multiply)) factors.insert(b);
    const bool passes_on = node.op == Op::multiply || node.op == Op::divide || node.op == Op::negate ||
                           node.op == Op::sqrt || node.op == Op::power;
    const bool inverts = node.op == Op::power && graph.constant_value(b).value_or(0) < 0;
    if (inverts || (is_factor && passes_on)) factors.insert(a);
  });
  return factors;
}

template <class Test>
std::ptrdiff_t count_in_rates(const Model& model, Test test) {
  Readers changes(model.graph, changing_symbols(model));
  const std::vector<Expr> nodes = model.graph.reachable(of_variables(model, &Variable::rate));
  return std::count_if(nodes.begin(), nodes.end(),
                       [&](Expr e) { return test(model.graph[e].op) && changes(e); });
}

}  // namespace

bool Readers::operator()(Expr e) {
  while (reads_.size() <= e.id) {
    const Expr next{static_cast<std::uint32_t>(reads_.size())};
    const Node& node = graph_[next];
    bool reads = node.op == Op::symbol && symbols_.contains(next);
    for (int i = 0; i < arity(node.op); ++i) reads = reads || reads_[node.args[i].id];
    reads_.push_back(reads);
  }
  return reads_[e.id];
}

std::vector<Expr> changing_symbols(const Model& model) {
  std::vector<Expr> symbols{model.time};
  for (const Variable& variable : model.variables) {
    if (!model.graph.is_zero(variable.rate)) symbols.push_back(variable.symbol);
  }
  for (const Measure& measure : model.measures) symbols.push_back(measure.symbol);
  return symbols;
}

bool can_cut_steps(const Method& method) {
  const bool rejoins = method.coupling == Coupling::project || method.coupling == Coupling::symmetric;
  return rejoins && method.mix == Method{}.mix;
}

bool has_switches(const Model& model) {
  return count_in_rates(model, [](Op op) { return is_kink(op) || is_jump(op); }) > 0;
}

bool can_jump(const Model& model, Expr formula) {
  const Graph& graph = model.graph;
  Readers changes(graph, changing_symbols(model));
  const std::vector<Expr> nodes = graph.reachable({&formula, 1});
  return std::any_of(nodes.begin(), nodes.end(), [&](Expr e) {
    if (!is_jump(graph[e].op) || !changes(e)) return false;
    return graph[e].op != Op::data_piece ||
           function_of_piece(graph, model.data, graph[e]).interpolation == Interpolation::previous;
  });
}

SwitchFinder::SwitchFinder(Model& model)
    : model_(model),
      graph_(model.graph),
      surfaces_(model.flow.watch.surfaces),
      changes_(graph_, changing_symbols(model)),
      reads_variables_(graph_, of_variables(model, &Variable::symbol)),
      reads_modes_(graph_, {}),
      // A kink of H is a jump of the force.
      leaves_kinks_(!model.hamiltonian && count_in_rates(model, is_kink) > most_kinks) {}

Expr SwitchFinder::freeze(Expr root, Reader reader) {
  if (reader == Reader::rates && !can_cut_steps(model_.method)) return root;
  std::map<Expr, Expr> frozen{{Expr{}, Expr{}}};
  const std::vector<Expr> nodes = graph_.reachable({&root, 1});
  const std::set<Expr> divisors = dividing_factors(graph_, nodes);
  for (const Expr e : nodes) {
    Node node = graph_[e];
    for (Expr& argument : node.args) argument = frozen.at(argument);
    const Expr plain =
        arity(node.op) == 0 ? e : graph_.apply(node.op, node.args[0], node.args[1], node.args[2]);
    frozen[e] = changes_(plain) ? frozen_node(plain, node, reader, divisors.contains(e)) : plain;
    if (changes_(plain) && is_jump(node.op)) frozen[e] = with_plateaus(frozen[e], node);
  }
  return frozen.at(root);
}

/// min(x, 1) comes to rest on the surface of min(x, 1) >= 1, so no crossing gives the mode there.
Expr SwitchFinder::with_plateaus(Expr frozen, const Node& jump) {
  const Plateau a = plateau_of(graph_, jump.args[0], std::ref(changes_), std::ref(reads_modes_)),
                b = plateau_of(graph_, jump.args[1], std::ref(changes_), std::ref(reads_modes_));
  const Expr is_on = graph_.multiply(a.is_on, b.is_on);
  if (graph_.is_zero(is_on)) return frozen;
  return graph_.apply(Op::select, is_on, graph_.apply(jump.op, a.height, b.height), frozen);
}

Expr SwitchFinder::frozen_node(Expr e, const Node& node, Reader reader, bool divides) {
  const auto [a, b, c] = node.args;
  const bool jumps = is_jump(node.op) || divides || model_.hamiltonian;
  if (!jumps && leaves_kinks_ && reader == Reader::rates && reads_variables_(e)) return e;
  const auto side = [&](Expr value) { return side_of(value, reader, jumps); };
  const auto if_negative = [&](Expr value, Expr yes, Expr no) {
    return graph_.apply(Op::select, graph_.apply(Op::less, side(value), {}), yes, no);
  };
  switch (node.op) {
    case Op::sign: return side(a);
    case Op::less:
    case Op::less_equal: return graph_.apply(node.op, side(graph_.subtract(a, b)), {});
    case Op::abs: return if_negative(a, graph_.negate(a), a);
    case Op::min: return a == b ? a : if_negative(graph_.subtract(a, b), a, b);
    case Op::max: return a == b ? a : if_negative(graph_.subtract(a, b), b, a);
    case Op::floor: return mode_of(a, true, reader, true);
    case Op::ceil: return graph_.negate(mode_of(graph_.negate(a), true, reader, true));
    case Op::data_piece: return mode_of_piece(node, reader);
    default: return e;
  }
}

/// Fixed factors come off, so that one surface has one mode however it is written.
Expr SwitchFinder::side_of(Expr value, Reader reader, bool jumps) {
  const Node node = graph_[value];
  const auto [a, b, c] = node.args;
  const auto scaled = [&](Expr factor, Expr rest) {
    return graph_.multiply(graph_.apply(Op::sign, factor), side_of(rest, reader, jumps));
  };
  if (node.op == Op::negate) return graph_.negate(side_of(a, reader, jumps));
  if (node.op == Op::multiply && !changes_(a)) return scaled(a, b);
  if ((node.op == Op::multiply || node.op == Op::divide) && !changes_(b)) return scaled(b, a);
  if (node.op == Op::subtract && shared_.contains({graph_.subtract(b, a), false, -1}))
    return graph_.negate(mode_of(graph_.subtract(b, a), false, reader, jumps));
  return mode_of(value, false, reader, jumps);
}

Expr SwitchFinder::mode_of(Expr value, bool is_floor, Reader reader, bool jumps, int knots) {
  const auto [entry, is_new] = shared_.try_emplace({value, is_floor, knots}, surfaces_.size());
  if (is_new) add_surface(value, Reader::observer, is_floor);
  Surface& surface = surfaces_[entry->second];
  surface.knots = knots;
  surface.cuts = surface.cuts || reader == Reader::rates;
  surface.jumps = surface.jumps || (jumps && reader != Reader::observer);
  return surface.mode;
}

Expr SwitchFinder::mode_of_piece(const Node& piece, Reader reader) {
  const DataFunction& function = function_of_piece(graph_, model_.data, piece);
  const bool jumps = function.interpolation == Interpolation::previous ||
                     (function.interpolation == Interpolation::linear && model_.hamiltonian);
  return mode_of(piece.args[0], true, reader, jumps, function.edges);
}

std::size_t SwitchFinder::add_surface(Expr value, Reader reader, bool is_floor) {
  surfaces_.push_back({.value = value,
                       .mode = graph_.new_symbol(),
                       .is_floor = is_floor,
                       .jumps = reader == Reader::event,
                       .resets = reader == Reader::event,
                       .of_time = !reads_variables_(value)});
  reads_modes_.add(surfaces_.back().mode);
  return surfaces_.size() - 1;
}

Expr SwitchFinder::made_safe(Expr frozen, Expr written) {
  if (frozen == written) return frozen;
  Readers reads_modes(graph_, modes(false)), reads_pieces(graph_, modes(true));
  std::vector<Expr> at_risk;
  for (const Expr e : graph_.reachable({&frozen, 1})) {
    const Node& node = graph_[e];
    if (node.op == Op::select && reads_modes(node.args[0]))
      at_risk.insert(at_risk.end(), {node.args[1], node.args[2]});
    // The written form searches its table, which is dear. A divisor that is not 0 at a knot is safe near it.
    const bool has_edge = node.op != Op::divide && node.op != Op::reciprocal && node.op != Op::exp;
    if (has_limited_domain(node.op) && (reads_modes(e) || (has_edge && reads_pieces(e))))
      at_risk.push_back(e);
  }
  const auto may_fail = [&](Expr e) {
    const Node& node = graph_[e];
    if (node.op == Op::power && is_whole_power(graph_, node)) return false;
    return has_limited_domain(node.op) && changes_(node.op == Op::divide ? node.args[1] : e);
  };
  const std::vector<Expr> nodes = graph_.reachable(at_risk);
  if (std::none_of(nodes.begin(), nodes.end(), may_fail)) return frozen;
  const Expr finite = graph_.apply(Op::less, graph_.apply(Op::abs, frozen), graph_.constant(HUGE_VAL));
  return graph_.apply(Op::select, finite, frozen, written);
}

std::vector<Expr> SwitchFinder::modes(bool of_knots) const {
  std::vector<Expr> symbols;
  for (const Surface& surface : surfaces_) {
    if ((surface.knots >= 0) == of_knots) symbols.push_back(surface.mode);
  }
  return symbols;
}

}  // namespace twinleap
