// Finds the terms that could do something unseen between two stages or two probes.
#include "model/features.hpp"

#include <algorithm>
#include <cmath>

#include "model/switches.hpp"

namespace twinleap {
namespace {

/// A network of more sigmoids than this moves at the pace of its own variables, which the steps resolve.
constexpr std::ptrdiff_t most_sigmoids = 64;
constexpr std::size_t most_features = 1024;
/// A rate that falls off with this power of the distance has tails that the error control does not see.
constexpr double steep_degree = -5;

bool is_sigmoid(Op op) { return op == Op::tanh || op == Op::erf; }

class FeatureFinder {
 public:
  explicit FeatureFinder(Model& model)
      : model_(model),
        graph_(model.graph),
        changes_(graph_, changing_symbols(model)),
        reads_time_(graph_, {&model.time, 1}),
        features_(model.flow.watch.features) {}

  /// Only what the error control can miss: it sees a sine, and a pole.
  void search_rates(std::span<const Expr> roots) {
    const std::vector<Expr> nodes = graph_.reachable(roots);
    const auto is_own_sigmoid = [&](Expr e) {
      return is_sigmoid(graph_[e].op) && changes_(e) && !reads_time_(e);
    };
    const bool is_network = std::count_if(nodes.begin(), nodes.end(), is_own_sigmoid) > most_sigmoids;
    std::vector<Expr> arguments;
    for (const Expr e : nodes) {
      if (is_network && is_own_sigmoid(e)) continue;
      if (const auto argument = ramp_of(e); argument && add(*argument, Feature::Kind::ramp))
        arguments.push_back(*argument);
    }
    for (const Expr e : graph_.reachable(steep_terms(roots, nodes))) {
      if (const auto divisor = divisor_of(e); divisor && add(*divisor, Feature::Kind::divisor))
        arguments.push_back(*divisor);
    }
    for (const Expr e : graph_.reachable(arguments)) add_phase(e);
  }

  void search_observed(std::span<const Expr> roots) {
    for (const Expr e : graph_.reachable(roots)) {
      add_phase(e);
      if (const auto argument = ramp_of(e)) add(*argument, Feature::Kind::ramp);
      if (const auto divisor = divisor_of(e)) add(*divisor, Feature::Kind::divisor);
      if (graph_[e].op == Op::atan) add(graph_[e].args[0], Feature::Kind::ramp);
    }
  }

 private:
  bool add(Expr value, Feature::Kind kind) {
    if (!changes_(value)) return false;
    if (!known_.emplace(value, kind).second) return true;
    if (features_.size() < most_features) {
      features_.push_back({value, kind});
    } else {
      model_.flow.watch.drops_features = true;
    }
    return true;
  }

  void add_phase(Expr e) {
    const Node node = graph_[e];
    if (node.op == Op::sin || node.op == Op::cos || node.op == Op::tan)
      add(node.args[0], Feature::Kind::phase);
  }

  std::optional<Expr> ramp_of(Expr e) {
    const Node node = graph_[e];
    const auto [a, b, c] = node.args;
    if (is_sigmoid(node.op) || node.op == Op::exp || node.op == Op::expm1 || node.op == Op::cosh ||
        node.op == Op::sinh)
      return a;
    if (node.op != Op::power) return std::nullopt;
    if (changes_(b)) return graph_.multiply(b, graph_.apply(Op::log, a));
    // A high power of a sine is a train of pulses, each like exp(n (sin^2 - 1)/2).
    const bool of_sine = graph_[a].op == Op::sin || graph_[a].op == Op::cos;
    if (!of_sine || graph_.constant_value(b).value_or(HUGE_VAL) < 16) return std::nullopt;
    const Expr below_peak = graph_.subtract(graph_.multiply(a, a), graph_.constant(1));
    return graph_.multiply(graph_.multiply(graph_.constant(0.5), b), below_peak);
  }

  std::optional<Expr> divisor_of(Expr e) const {
    const Node& node = graph_[e];
    if (node.op == Op::divide) return node.args[1];
    const bool inverts = node.op == Op::reciprocal ||
                         (node.op == Op::power && graph_.constant_value(node.args[1]).value_or(-1) < 0);
    return inverts ? std::optional(node.args[0]) : std::nullopt;
  }

  /// The power of the distance with which a node grows, far from everything.
  double degree_of(Expr e, const std::map<Expr, double>& degrees) {
    if (!changes_(e)) return 0;
    const Node& node = graph_[e];
    const auto of = [&](int i) { return degrees.at(node.args[i]); };
    constexpr double unknown_exponent = 8;
    switch (node.op) {
      case Op::symbol: return 1;
      case Op::negate:
      case Op::abs: return of(0);
      case Op::add:
      case Op::subtract:
      case Op::min:
      case Op::max: return std::max(of(0), of(1));
      case Op::select: return std::max(of(1), of(2));
      case Op::multiply: return of(0) + of(1);
      case Op::divide: return of(0) - of(1);
      case Op::reciprocal: return -of(0);
      case Op::sqrt: return of(0) / 2;
      case Op::cbrt: return of(0) / 3;
      case Op::power: return of(0) * graph_.constant_value(node.args[1]).value_or(unknown_exponent);
      default: return 0;
    }
  }

  /// Of the roots and the terms of sums, those that fall off steeply.
  std::vector<Expr> steep_terms(std::span<const Expr> roots, const std::vector<Expr>& nodes) {
    const double limit = model_.hamiltonian ? steep_degree + 1 : steep_degree;
    std::map<Expr, double> degrees;
    std::vector<Expr> terms(roots.begin(), roots.end());
    for (const Expr e : nodes) {
      degrees[e] = degree_of(e, degrees);
      const Node& node = graph_[e];
      if (node.op == Op::add || node.op == Op::subtract)
        terms.insert(terms.end(), {node.args[0], node.args[1]});
      if (node.op == Op::select) terms.insert(terms.end(), {node.args[1], node.args[2]});
    }
    std::erase_if(terms, [&](Expr e) { return degrees.at(e) > limit; });
    return terms;
  }

  Model& model_;
  Graph& graph_;
  Readers changes_, reads_time_;
  std::vector<Feature>& features_;
  std::set<std::pair<Expr, Feature::Kind>> known_;
};

}  // namespace

void find_features(Model& model, std::span<const Expr> integrated, std::span<const Expr> observed) {
  FeatureFinder finder(model);
  if (can_cut_steps(model.method)) finder.search_rates(integrated);
  model.flow.watch.features_of_rates = model.flow.watch.features.size();
  finder.search_observed(observed);
}

}  // namespace twinleap
