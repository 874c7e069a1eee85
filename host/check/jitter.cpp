#include "check/jitter.hpp"

#include <cmath>
#include <limits>

namespace twinleap::check_detail {
namespace {

/// Whether a small change of this argument could make a large one of the result, or a NaN of (-2)^3.
bool must_stay_exact(Op op, int argument) {
  return op == Op::floor || op == Op::ceil || op == Op::equal || reads_array(op) ||
         (op == Op::power && argument == 1);
}

class Jitter {
 public:
  Jitter(Graph& graph, double unit, std::uint64_t seed) : graph_(graph), unit_(unit), seed_(seed) {}

  /// Between -1 and 1.
  double draw() { return 2 * kernels::random_fraction(seed_, draws_++) - 1; }

  Expr scale(Expr e, double error) { return graph_.multiply(e, graph_.constant(1 + error * draw())); }

  void rewrite(Expr& root) {
    for (const Expr e : graph_.reachable({&root, 1})) {
      if (rewritten_.contains(e.id)) continue;
      Node node = graph_[e];
      for (int a = 0; a < arity(node.op); ++a)
        if (!must_stay_exact(node.op, a)) node.args[a] = rewritten_.at(node.args[a].id);
      const Expr exact =
          arity(node.op) == 0 ? e : graph_.apply(node.op, node.args[0], node.args[1], node.args[2]);
      rewritten_.emplace(e.id, scale(exact, 2 * unit_));
    }
    root = rewritten_.at(root.id);
  }

 private:
  Graph& graph_;
  double unit_;
  std::uint64_t seed_, draws_ = 0;
  std::unordered_map<std::uint32_t, Expr> rewritten_;
};

}  // namespace

double rounding_unit(const Model& model) { return number_type(model.precision).epsilon; }

Model jittered(Model model, double start_error, std::uint64_t seed) {
  Jitter jitter(model.graph, rounding_unit(model), seed);
  for (Component& component : model.flow.state) {
    jitter.rewrite(component.rate);
    jitter.rewrite(component.initial);
    component.initial = jitter.scale(component.initial, start_error);
  }
  for (auto& tangent : model.flow.tangents)
    for (Component& component : tangent) jitter.rewrite(component.rate);
  for (Measure& measure : model.measures) jitter.rewrite(measure.formula);
  for (Recording& recording : model.recordings)
    for (NamedFormula& column : recording.columns) jitter.rewrite(column.formula);
  if (model.tolerance) {
    const double factor = std::exp2(jitter.draw() / 2);
    model.tolerance->relative *= factor;
    model.tolerance->absolute *= factor;
  }
  return model;
}

}  // namespace twinleap::check_detail
