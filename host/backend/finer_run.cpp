#include "backend/finer_run.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "formula/rounding.hpp"

namespace twinleap {
namespace {

/// Half of the step that the run takes, which is shorter than `step` unless that divides the span.
Expr halved_step(Model& model, Expr step) {
  Graph& graph = model.graph;
  const Expr half = graph.constant(0.5);
  if (model.flow.elapsed) return graph.multiply(half, step);
  const Expr span = graph.subtract(model.until, model.from);
  const Expr ratio =
      graph.multiply(graph.apply(Op::abs, graph.divide(span, step)), graph.constant(1 - 1e-12));
  const Expr steps = graph.apply(Op::max, graph.constant(1), graph.apply(Op::ceil, ratio));
  return graph.multiply(half, graph.apply(Op::select, span, graph.divide(span, steps), step));
}

/// The finer run must err less even where the tolerance does not set the steps. An embedded pair gets shorter
/// ones there. Any other method gives way to a scheme of order 10, which errs less at the same steps.
void tighten_tolerance(Model& model) {
  for (double* part : {&model.tolerance->relative, &model.tolerance->absolute})
    *part = std::max(*part / 256, std::min(*part, 1e-16));
  Method& method = model.method;
  if (method.scheme.tableau != nullptr) {
    Graph& graph = model.graph;
    const auto part_of = [&](double part, Expr length) {
      return graph.multiply(graph.constant(part), graph.apply(Op::abs, length));
    };
    const Expr of_span = part_of(0.125, graph.subtract(model.until, model.from));
    model.max_step = model.max_step ? graph.apply(Op::min, of_span, part_of(0.5, *model.max_step)) : of_span;
    return;
  }
  method = {.scheme = scheme_named("sofroniou10"),
            .time_transform = method.time_transform,
            .divergence_limit = method.divergence_limit,
            .yields_to_stiffness = method.yields_to_stiffness};
}

/// The finer run's own error, over the difference between the runs.
double richardson_factor(const Model& model) {
  if (model.tolerance) return 0;
  const bool mixes = model.method.mix != std::array<Weights, 2>{};
  return 1 / (std::ldexp(1.0, mixes ? 2 : model.method.scheme.order) - 1);
}

}  // namespace

FinerRun::FinerRun(const Model& model) : model_(model), fine_(model) {
  const RowLayout layout(model);
  fine_.recordings.clear();
  fine_.measures.clear();
  for (std::size_t m = 0; m < model.measures.size(); ++m) {
    const Measure& measure = model.measures[m];
    if (is_a_mean(measure))
      means_.push_back({layout.first_measure + m, layout.first_measure + fine_.measures.size()});
    if (is_a_mean(measure) || is_read_by_a_stop(model, measure)) fine_.measures.push_back(measure);
  }
  Graph& graph = fine_.graph;
  const std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  for (Cell& mean : means_) {
    // A formula whose terms cancel is judged beside a small part of those terms.
    const Expr formula = model.measures[mean.column - layout.first_measure].formula;
    const Expr terms =
        graph.multiply(graph.constant(0x1p-10), rounding_bounds(graph, {&formula, 1}, symbols).front());
    mean.size_column = add_size(MeasureKind::mean_size, graph.add(graph.apply(Op::abs, formula), terms));
  }
  time_ = {RowLayout::time, RowLayout::time,
           add_size(MeasureKind::largest_size, graph.subtract(model.time, model.from))};
  for (const Expr symbol : symbols) {
    const std::size_t column = RowLayout::first_variable + variables_.size();
    variables_.push_back({column, column, add_size(MeasureKind::largest_size, symbol)});
  }

  if (fine_.step) fine_.step = halved_step(fine_, *fine_.step);
  if (fine_.tolerance) tighten_tolerance(fine_);
  derive_flow(fine_);  // before the precision changes, so that both runs integrate the same equations
  fine_.precision = Precision::float64;
  fine_.method.compensated = true;
  fine_.max_steps *= 4;
}

std::size_t FinerRun::add_size(MeasureKind kind, Expr formula) {
  fine_.measures.push_back({.kind = kind, .formula = formula});
  return RowLayout(fine_).roughness - 1;
}

/// Works on one row at a time.
class FinerRun::RowJudge {
 public:
  RowJudge(const FinerRun& run, const Rows& rows, const Rows& fine)
      : run_(run),
        model_(run.model_),
        rows_(rows),
        fine_(fine),
        least_(model_.graph, {&model_.flow.scales.least, 1}) {}

  double error(std::size_t row) {
    row_ = row;
    const int status = rows_.status[row];
    if (status == kernels::running || fine_.status[row] != status || !model_.statuses[status].advice.empty())
      return std::numeric_limits<double>::quiet_NaN();
    values_.assign(model_.graph.symbol_count(), 0);
    for (const Input& input : model_.ensemble.inputs) set(input.symbol, input.value(rows_.member(row)));
    const double least = least_floor();

    double error = status == kernels::ok ? 0 : difference(run_.time_) / std::max(size(run_.time_), tiny);
    for (const Cell& mean : run_.means_) {
      if (std::isnan(rows_.column(mean.column)[row])) continue;  // It says so itself.
      error = worse(error, relative(mean, std::fmax(least, std::fmin(size(mean), 1))));
    }
    double plain = error;
    std::vector<double> own;
    for (std::size_t v = 0; v < run_.variables_.size(); ++v) {
      own.push_back(relative(run_.variables_[v], floor_of(v, least)));
      plain = worse(plain, relative(run_.variables_[v], 1));
    }
    const bool small_ones_matter = *std::max_element(own.begin(), own.end()) > std::max(plain, 1e-6);
    const std::vector<bool> excused = small_ones_matter ? only_rounding() : std::vector<bool>(own.size());
    for (std::size_t v = 0; v < own.size(); ++v) plain = excused[v] ? plain : worse(plain, own[v]);
    return plain;
  }

 private:
  static constexpr double tiny = 1e-290;

  static double worse(double a, double b) { return a > b || std::isnan(a) ? a : b; }
  void set(Expr symbol, double value) { values_[model_.graph[symbol].symbol] = value; }
  double size(const Cell& cell) const { return fine_.column(cell.size_column)[row_]; }
  double finer(const Cell& cell) const { return fine_.column(cell.fine_column)[row_]; }
  double difference(const Cell& cell) const {
    return (1 + richardson_factor(model_)) * std::abs(rows_.column(cell.column)[row_] - finer(cell));
  }
  double relative(const Cell& cell, double floor) const {
    return difference(cell) / std::max(floor, std::abs(finer(cell)));
  }

  /// An absolute tolerance that the job gives says what is too small to matter.
  double least_floor() {
    const std::optional<Tolerance>& tolerance = model_.tolerance;
    if (tolerance && !tolerance->scaled) return std::min(1.0, tolerance->absolute / tolerance->relative);
    return std::max(tiny, least_(values_)[0]);
  }

  double floor_of(std::size_t v, double least) const {
    const double floor = std::max(least, std::min(size(run_.variables_[v]), 1.0));
    const std::vector<std::size_t>& group = model_.flow.scales.vanishes_with[v];
    if (group.empty() || (model_.tolerance && !model_.tolerance->scaled)) return floor;
    double level = 0;
    for (const std::size_t member : group)
      level = std::fmax(level, std::abs(finer(run_.variables_[member])) / size(run_.variables_[member]));
    return std::max(floor * level, number_type(model_.precision).has_float_range ? 1e-30 : tiny);
  }

  /// Which variables never grew past what the rounding of their rates adds up to.
  std::vector<bool> only_rounding() {
    const std::size_t count = model_.variables.size(), first_doubt = model_.graph.symbol_count();
    if (!rounding_) {
      Graph graph = model_.graph;
      std::map<Expr, Expr> doubts;
      for (const Variable& variable : model_.variables) doubts[variable.symbol] = graph.new_symbol();
      doubts[model_.time] = graph.apply(Op::abs, model_.time);
      const std::vector<Expr> bounds = rounding_bounds(graph, of_variables(model_, &Variable::rate), doubts);
      rounding_.emplace(graph, bounds);
    }
    const double unit = number_type(model_.precision).epsilon / 2;
    set(model_.time, finer(run_.time_));
    for (std::size_t v = 0; v < count; ++v) {
      set(model_.variables[v].symbol, finer(run_.variables_[v]));
      values_.push_back(std::abs(finer(run_.variables_[v])));
    }
    std::vector<bool> excused(count);
    for (bool more = true; std::exchange(more, false);) {
      const std::span<const double> bounds = (*rounding_)(values_);
      for (std::size_t v = 0; v < count; ++v) {
        const double largest = std::max(size(run_.variables_[v]), difference(run_.variables_[v]));
        if (excused[v] || !(largest <= 64 * unit * bounds[v] * size(run_.time_))) continue;
        values_[first_doubt + v] = largest / unit;
        excused[v] = more = true;
      }
    }
    return excused;
  }

  const FinerRun& run_;
  const Model& model_;
  const Rows &rows_, &fine_;
  Evaluator least_;
  std::optional<Evaluator> rounding_;
  std::vector<double> values_;
  std::size_t row_ = 0;
};

std::vector<double> FinerRun::errors(const Rows& rows, const Rows& fine) const {
  RowJudge judge(*this, rows, fine);
  std::vector<double> errors(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) errors[row] = judge.error(row);
  return errors;
}

}  // namespace twinleap
