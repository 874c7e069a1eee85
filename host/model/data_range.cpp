#include "model/data_range.hpp"

#include <numbers>

#include "formula/derivative.hpp"
#include "model/switches.hpp"

namespace twinleap {
namespace {

/// What a formula cannot pass, whatever the orbit does. Both are fixed for a member.
struct Extent {
  std::optional<Expr> low, high;
};

/// An argument such as mod(t, T) or clamp(x, 0, 1) touches its table's ends again and again. Its extent shows
/// that it stays inside, which rounding would leave in doubt.
class Extents {
 public:
  explicit Extents(Model& model)
      : model_(model), graph_(model.graph), moves_(graph_, moving_symbols(model)) {}

  Extent of(Expr root) {
    for (const Expr e : graph_.reachable({&root, 1})) {
      if (!known_.contains(e)) known_.emplace(e, moves_(e) ? of_moving(e) : Extent{e, e});
    }
    return known_.at(root);
  }

 private:
  using Bound = std::optional<Expr>;

  static std::vector<Expr> moving_symbols(const Model& model) {
    std::vector<Expr> symbols = changing_symbols(model);
    for (const Variable& variable : model.variables) symbols.push_back(variable.symbol);
    return symbols;
  }

  Bound if_both(Op op, Bound a, Bound b) { return a && b ? Bound(graph_.apply(op, *a, *b)) : std::nullopt; }
  Bound if_either(Op op, Bound a, Bound b) { return a && b ? if_both(op, a, b) : a ? a : b; }
  Extent between(Bound a, Bound b) { return {if_both(Op::min, a, b), if_both(Op::max, a, b)}; }
  Extent within(double size) { return {graph_.constant(-size), graph_.constant(size)}; }

  /// The T of a - T floor(a/T), when that is fixed.
  Bound period_of(Expr a, Expr whole_periods) {
    const Node node = graph_[whole_periods];
    const bool is_scaled = node.op == Op::multiply;
    const Expr period = is_scaled ? node.args[0] : graph_.constant(1);
    const Node count = is_scaled ? graph_[node.args[1]] : node;
    const bool fits = count.op == Op::floor && !moves_(period) && count.args[0] == graph_.divide(a, period);
    return fits ? Bound(period) : std::nullopt;
  }

  Extent of_moving(Expr e) {
    if (e == model_.time) return between(model_.from, model_.until);
    const Node node = graph_[e];
    const Extent a = known_[node.args[0]], b = known_[node.args[1]];
    const auto scaled = [&](const Extent& x, Expr factor) {
      return between(if_both(node.op, x.low, factor), if_both(node.op, x.high, factor));
    };
    switch (node.op) {
      case Op::negate: return {if_both(Op::subtract, Expr{}, a.high), if_both(Op::subtract, Expr{}, a.low)};
      case Op::add: return {if_both(Op::add, a.low, b.low), if_both(Op::add, a.high, b.high)};
      case Op::subtract:
        if (const Bound period = period_of(node.args[0], node.args[1])) return between(Expr{}, period);
        return {if_both(Op::subtract, a.low, b.high), if_both(Op::subtract, a.high, b.low)};
      case Op::multiply:
        if (!moves_(node.args[0])) return scaled(b, node.args[0]);
        [[fallthrough]];
      case Op::divide: return moves_(node.args[1]) ? Extent{} : scaled(a, node.args[1]);
      case Op::min: return {if_both(Op::min, a.low, b.low), if_either(Op::min, a.high, b.high)};
      case Op::max: return {if_either(Op::max, a.low, b.low), if_both(Op::max, a.high, b.high)};
      case Op::abs:
      case Op::sqrt: return {Expr{}, std::nullopt};
      case Op::sin:
      case Op::cos:
      case Op::tanh: return within(1);
      case Op::atan2: return within(std::numbers::pi);
      default: return {};
    }
  }

  Model& model_;
  Graph& graph_;
  Readers moves_;
  std::map<Expr, Extent> known_{{Expr{}, {Expr{}, Expr{}}}};
};

/// Builds the conditions under which formulas read a table outside its range.
class Trespass {
 public:
  Trespass(Model& model, std::span<const Expr> calls)
      : model_(model),
        graph_(model.graph),
        calls_(calls.begin(), calls.end()),
        extents_(model),
        reads_variables_(graph_, of_variables(model, &Variable::symbol)),
        reads_time_(graph_, {&model.time, 1}) {
    // Not among them are the trials of a search for a momentum, which may stray.
    for (const Expr call : calls) calls_.insert(at_start(model, call));
  }

  /// 1 or 0. A branch that is not taken reads nothing, nor does a term whose other factor is a false test.
  Expr of(std::span<const Expr> roots) {
    const std::vector<Expr> nodes = graph_.reachable(roots);
    for (const Expr e : nodes) {
      if (!known_.contains(e)) known_.emplace(e, facts_of(e));
    }
    std::map<Expr, Expr> read_when;
    for (const Expr root : roots) read_when[root] = graph_.constant(1);
    Expr trespasses;
    for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) {
      if (!known_.at(*e).reads_data) continue;
      const Node node = graph_[*e];
      const Expr when = read_when[*e];
      if (calls_.contains(*e)) trespasses = either(trespasses, both(when, is_outside(node)));
      for (int i = 0; i < arity(node.op); ++i) {
        if (known_.at(node.args[i]).reads_data)
          read_when[node.args[i]] = either(read_when[node.args[i]], both(when, matters(node, i)));
      }
    }
    return trespasses;
  }
  Expr of(Expr root) { return of({&root, 1}); }

  Expr both(Expr a, Expr b) { return graph_.multiply(a, b); }
  Expr either(Expr a, Expr b) {
    if (graph_.is_zero(a) || graph_.constant_value(b) == 1.0) return b;
    if (graph_.is_zero(b) || graph_.constant_value(a) == 1.0) return a;
    return graph_.apply(Op::max, a, b);
  }
  Expr is_false(Expr e) { return graph_.apply(Op::equal, e, {}); }

 private:
  struct Facts {
    bool reads_data = false;
    bool is_truth = false;    ///< 1 or 0.
    bool is_stepped = false;  ///< Made of tests, signs and numbers alone, as heaviside(x) is.
    Expr gate;                ///< Where this is 0, a stepped factor that reads no data makes the node 0.
  };

  Facts facts_of(Expr e) {
    const Node node = graph_[e];
    Facts facts{.reads_data = node.op == Op::data_piece, .is_stepped = node.op != Op::symbol};
    for (int i = 0; i < arity(node.op); ++i) {
      facts.reads_data = facts.reads_data || known_.at(node.args[i]).reads_data;
      facts.is_stepped = facts.is_stepped && known_.at(node.args[i]).is_stepped;
    }
    const auto of = [&](int i) { return known_.at(node.args[i]); };
    const bool joins = (node.op == Op::min || node.op == Op::max) && of(0).is_truth && of(1).is_truth;
    facts.is_truth = joins || node.op == Op::less || node.op == Op::less_equal || node.op == Op::equal;
    facts.is_stepped = facts.is_stepped || facts.is_truth || node.op == Op::sign;
    facts.gate = graph_.constant(1);
    if (facts.is_stepped && !facts.reads_data) {
      facts.gate = is_false(is_false(e));
    } else if (node.op == Op::multiply || (joins && node.op == Op::min)) {
      facts.gate = both(of(0).gate, of(1).gate);
    } else if (node.op == Op::negate || node.op == Op::divide) {
      facts.gate = of(0).gate;
    }
    return facts;
  }

  /// When argument i has a say in the node's value.
  Expr matters(const Node& node, int i) {
    const Expr always = graph_.constant(1), test = node.args[0];
    if (node.op == Op::select) return i == 0 ? always : i == 1 ? is_false(is_false(test)) : is_false(test);
    if (arity(node.op) != 2) return always;
    const Facts own = known_.at(node.args[i]), other = known_.at(node.args[1 - i]);
    const bool joins = own.is_truth && other.is_truth;
    if (node.op == Op::multiply || (joins && node.op == Op::min)) return other.gate;
    return joins && node.op == Op::max && !other.reads_data ? is_false(node.args[1 - i]) : always;
  }

  Expr is_outside(const Node& piece) {
    const Expr argument = piece.args[0];
    const int ends = function_of_piece(graph_, model_.data, piece).ends;
    const auto end = [&](DataFunction::End which) {
      return data_entry(graph_, ends, graph_.constant(which));
    };
    const auto less = [&](Expr a, Expr b) { return graph_.apply(Op::less, a, b); };
    const auto unless_ordered = [&](std::optional<Expr> a, std::optional<Expr> b) {
      return a && b ? is_false(graph_.apply(Op::less_equal, *a, *b)) : graph_.constant(1);
    };
    const Extent extent = extents_.of(argument);
    const Expr lowest = end(DataFunction::loose_first), highest = end(DataFunction::loose_last);
    // A line in the time that will pass the loose end is stopped at the very end.
    const bool is_line = extent.low && extent.high && !reads_variables_(argument) &&
                         !reads_time_(derivative(graph_, argument, model_.time));
    const Expr below = less(argument, is_line ? end(DataFunction::first) : lowest);
    const Expr above = less(is_line ? end(DataFunction::last) : highest, argument);
    const Expr leaves_below = both(unless_ordered(lowest, extent.low), below);
    return either(leaves_below, both(unless_ordered(extent.high, highest), above));
  }

  Model& model_;
  Graph& graph_;
  std::set<Expr> calls_;
  Extents extents_;
  Readers reads_variables_, reads_time_;
  std::map<Expr, Facts> known_;
};

/// Each requirement is preceded by the test of its own calls, and so may rule out those of the start.
void require_start_within(Model& model, Trespass& trespass, int status) {
  std::vector<Requirement> requirements;
  const auto require_within = [&](std::span<const Expr> formulas) {
    const Expr outside = trespass.of(formulas);
    if (!model.graph.is_zero(outside)) requirements.push_back({trespass.is_false(outside), status});
  };
  for (const Requirement& requirement : model.requirements) {
    require_within({&requirement.holds, 1});
    requirements.push_back(requirement);
  }
  std::vector<Expr> fixed = of_variables(model, &Variable::initial);
  fixed.insert(fixed.end(), {model.from, model.until, model.transient, model.step.value_or(Expr{}),
                             model.max_step.value_or(Expr{}), model.method.omega});
  for (const Recording& recording : model.recordings)
    fixed.insert(fixed.end(), {recording.schedule.first, recording.schedule.every});
  require_within(fixed);
  model.requirements = std::move(requirements);
}

void blank_outside(Graph& graph, Trespass& trespass, Expr& formula) {
  const Expr outside = trespass.of(formula);
  formula = graph.apply(Op::select, outside, graph.constant(NAN), formula);
}

void stop_outside(Model& model, Trespass& trespass, int status) {
  Graph& graph = model.graph;
  std::vector<Expr> always = of_variables(model, &Variable::rate), after_transient;
  if (model.hamiltonian) always = {*model.hamiltonian};
  always.push_back(model.method.time_transform.value_or(Expr{}));
  for (const Stop& stop : model.stops) always.push_back(stop.holds);
  for (const Event& event : model.events) always.push_back(event.crossing.surface);
  for (const Recording& recording : model.recordings) {
    if (recording.crossing) after_transient.push_back(recording.crossing->surface);
  }
  for (Measure& measure : model.measures) {
    const bool is_final = measure.kind == MeasureKind::final || measure.kind == MeasureKind::derived;
    if (is_final && !is_read_by_a_stop(model, measure)) {
      blank_outside(graph, trespass, measure.formula);
    } else {
      after_transient.insert(after_transient.end(), {measure.formula, measure.angle});
    }
  }
  Expr measuring = graph.constant(1);
  if (!graph.is_zero(model.transient))
    measuring = graph.apply(Op::less_equal, model.transient, time_since_start(model));
  const Expr of_orbit = trespass.of(always);
  const Expr outside = trespass.either(of_orbit, trespass.both(measuring, trespass.of(after_transient)));
  if (!graph.is_zero(outside)) model.stops.push_back({outside, status});
}

}  // namespace

void keep_within_data(Model& model, std::span<const Expr> calls, int status) {
  Graph& graph = model.graph;
  Trespass trespass(model, calls);
  require_start_within(model, trespass, status);
  stop_outside(model, trespass, status);
  for (Event& event : model.events) {
    Expr outside = trespass.of(event.condition);
    for (auto& [variable, value] : event.set) {
      outside = trespass.either(outside, trespass.both(event.condition, trespass.of(value)));
      blank_outside(graph, trespass, value);  // An event of the same moment may change what it reads.
    }
    event.refusal = graph.multiply(outside, graph.constant(status));
  }
  for (Recording& recording : model.recordings) {
    for (NamedFormula& column : recording.columns) blank_outside(graph, trespass, column.formula);
  }
}

}  // namespace twinleap
