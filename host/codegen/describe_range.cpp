#include <cmath>

#include "algebra/program.hpp"
#include "codegen/job_members.hpp"
#include "formula/range.hpp"

namespace twinleap {
namespace {

/// A doubt below this is an error of 1e-34, as in the tail of a pulse. It counts only in a member's row.
constexpr double negligible_doubt = 1e-20;

/// What the job evaluates beside its rates. The formulas of the measures come first, in their order.
std::vector<Expr> observed_formulas(const Model& model) {
  std::vector<Expr> formulas;
  formulas.reserve(model.measures.size());
  for (const Measure& measure : model.measures) formulas.push_back(measure.formula);
  for (const Measure& measure : model.measures) formulas.push_back(measure.angle);
  for (const Surface& surface : model.flow.watch.surfaces) formulas.push_back(surface.value);
  for (const Event& event : model.events) {
    formulas.push_back(event.condition);
    for (const auto& [variable, value] : event.set) formulas.push_back(value);
  }
  for (const Recording& recording : model.recordings)
    for (const NamedFormula& column : recording.columns) formulas.push_back(column.formula);
  return formulas;
}

/// By tolerance, a smaller variable would be allowed an error that is itself out of the range.
double least_variable(const Model& model) {
  const std::optional<Tolerance>& tolerance = model.tolerance;
  constexpr double least_error = 1e-37;
  if (!tolerance || (!tolerance->scaled && tolerance->absolute >= least_error)) return least_pair;
  return std::max(least_pair, least_error / std::max(tolerance->relative, 1e-16));
}

class RangeWriter {
 public:
  RangeWriter(const Model& model, const PointLayout& layout, Declarations& declarations)
      : model_(model), layout_(layout), declarations_(declarations), graph_(model.graph) {
    std::vector<Expr> rates, observed = observed_formulas(model);
    for (const PointLayout::Entry& entry : layout.entries) {
      rates.push_back(declarations.flow().roots[entry.rate]);
      moving_.push_back(entry.component->symbol);
    }
    moving_.push_back(model.time);
    roots_ = copy_formulas(declarations.flow().graph, rates, graph_);
    const Optimised optimised = optimise_formulas(model, observed);
    observed = copy_formulas(optimised.graph, optimised.roots, graph_);
    roots_.insert(roots_.end(), observed.begin(), observed.end());
  }

  /// Of the setup: whether all that is fixed for a member lies within the range.
  Expr starts_in_range() {
    Graph& setup = declarations_.setup();
    Expr holds = setup.constant(1);
    const auto require = [&](Expr value, double least) {
      const Expr size = setup.apply(Op::abs, value);
      const auto between = [&](double low, double high) {
        return setup.multiply(setup.apply(Op::less, setup.constant(low), size),
                              setup.apply(Op::less, size, setup.constant(high)));
      };
      holds =
          setup.apply(Op::select, setup.add(between(0, least), between(largest_pair, HUGE_VAL)), {}, holds);
    };
    for (const Expr value : declarations_.at_point(graph_, roots_).fixed) require(value, least_pair);
    for (const Expr time : {model_.from, model_.until, setup.subtract(model_.until, model_.from)})
      require(time, least_pair);
    for (const Component& c : model_.flow.state)
      require(c.initial, c.conserved ? least_pair : least_variable(model_));
    return holds;
  }

  /// The results are those of kernels::RangeDoubts.
  Statements doubts() {
    for (Expr& root : roots_) {
      const auto reads = [&](const Measure& m) {
        return graph_[m.symbol].op == Op::symbol && graph_.depends_on(root, {&m.symbol, 1});
      };
      if (std::any_of(model_.measures.begin(), model_.measures.end(), reads)) root = {};
    }
    const std::vector<Expr> doubts = range_doubts(
        graph_, roots_, moving_, {number_type(model_.precision).epsilon, least_pair, largest_pair});
    const Expr span = size(graph_.subtract(model_.until, model_.from));
    const Expr pace = model_.flow.pace.value_or(number(1));
    std::vector<Expr> results;
    Expr magnified;
    for (std::size_t i = 0; i < roots_.size(); ++i) {
      const bool is_rate = i < layout_.entries.size();
      const Expr doubt = is_rate ? graph_.divide(doubts[i], pace) : doubts[i];
      const Expr is_finite = at_most(size(roots_[i]), number(largest_pair));
      Expr harmless = at_most(doubts[i], graph_.apply(Op::max, size(roots_[i]), number(negligible_doubt)));
      if (is_rate) {
        const Expr scale = i < layout_.state_size ? size(moving_[i]) : number(1);
        harmless = graph_.apply(Op::max, harmless, at_most(graph_.multiply(doubt, span), scale));
      }
      if (!graph_.is_zero(doubts[i]))
        magnified = graph_.add(magnified, graph_.apply(Op::select, harmless, {}, is_finite));
      if (i < layout_.state_size) results.push_back(graph_.apply(Op::select, is_finite, doubt, {}));
      if (!is_rate && i < layout_.entries.size() + model_.measures.size())
        results.push_back(graph_.apply(Op::select, is_finite, doubt, number(HUGE_VAL)));
    }
    results.push_back(magnified);
    return declarations_.at_point(graph_, results);
  }

 private:
  Expr number(double value) { return graph_.constant(value); }
  Expr size(Expr e) { return graph_.apply(Op::abs, e); }
  Expr at_most(Expr a, Expr b) { return graph_.apply(Op::less_equal, a, b); }

  const Model& model_;
  const PointLayout& layout_;
  Declarations& declarations_;
  Graph graph_;
  std::vector<Expr> moving_,
      roots_;  ///< Both begin with the places of the point: their symbols, and their rates.
};

}  // namespace

void describe_range(const Model& model, const PointLayout& layout, Declarations& declarations,
                    JobMembers& job, Expr& status) {
  const bool checks = model.precision == Precision::float_float;
  job.constant("int", "out_of_range", checks ? model.out_of_range : kernels::running);
  if (!checks) return;
  RangeWriter writer(model, layout, declarations);
  Graph& setup = declarations.setup();
  const Expr checked =
      setup.apply(Op::select, writer.starts_in_range(), status, setup.constant(model.out_of_range));
  status = setup.apply(Op::select, setup.apply(Op::equal, status, setup.constant(kernels::running)), checked,
                       status);
  job.real("least_size", least_variable(model));
  std::vector<std::string> is_sound;
  is_sound.reserve(model.statuses.size());
  for (const StatusName& name : model.statuses) is_sound.emplace_back(name.advice.empty() ? "true" : "false");
  job.table("bool", "is_sound", is_sound);

  const Statements code = writer.doubts();
  job.text +=
      "  template <class X, class Real>\n"
      "  static TWINLEAP_INLINE void range_doubts(const X& x, const Real* z, Real t, Real* doubts) {\n" +
      declarations.assign(code, elements_of("doubts", code.results.size()));
  job.text += "  }\n";
}

}  // namespace twinleap
