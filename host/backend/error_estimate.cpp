#include "backend/error_estimate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "twinleap/error.hpp"

namespace twinleap {
namespace {

bool is_read_by_a_stop(const Model& model, const Measure& measure) {
  return std::any_of(model.stops.begin(), model.stops.end(), [&](const Stop& stop) {
    return model.graph.depends_on(stop.condition.holds, {&measure.symbol, 1});
  });
}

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

/// With a scheme of order 10, which is quick there, and errs less even where both runs take the same steps.
void tighten_tolerance(Method& method, Tolerance& tolerance) {
  for (double* part : {&tolerance.relative, &tolerance.absolute})
    *part = std::max(*part / 256, std::min(*part, 1e-16));
  Method plain{.time_transform = method.time_transform, .divergence_limit = method.divergence_limit};
  for (const Scheme& scheme : schemes())
    if (scheme.name == "sofroniou10") plain.scheme = scheme;
  method = plain;
}

Model finer_model(const Model& model) {
  Model fine = model;
  fine.recordings.clear();
  std::erase_if(fine.measures, [&](const Measure& measure) { return !is_read_by_a_stop(model, measure); });
  if (tangent_count(fine) == 0) fine.flow.tangents.clear();
  if (fine.step) fine.step = halved_step(fine, *fine.step);
  if (fine.tolerance) tighten_tolerance(fine.method, *fine.tolerance);
  fine.precision = Precision::float64;
  fine.method.compensated = true;
  fine.max_steps *= 4;
  return fine;
}

/// The finer run's own error, over the difference between the runs.
double richardson_factor(const Model& model) {
  if (model.tolerance) return 0;
  const bool mixes = model.method.mix != std::array<Weights, 2>{};
  return 1 / (std::ldexp(1.0, mixes ? 2 : model.method.scheme.order) - 1);
}

double error_of_row(const Model& model, const Rows& rows, const Rows& fine, std::size_t row) {
  const int status = rows.status[row];
  const bool stopped = std::any_of(model.stops.begin(), model.stops.end(),
                                   [&](const Stop& stop) { return stop.status == status; });
  if (fine.status[row] != status || (status != kernels::ok && !stopped))
    return std::numeric_limits<double>::quiet_NaN();
  const double factor = richardson_factor(model);
  double error = 0;
  for (std::size_t c = stopped ? RowLayout::time : RowLayout::first_variable;
       c < RowLayout(model).first_measure; ++c) {
    const double value = rows.column(c)[row], finer = fine.column(c)[row];
    const double truth = finer + factor * (finer - value);
    error = std::max(error, std::abs(value - truth) / std::max(1.0, std::abs(truth)));
  }
  return error;
}

/// Two engines that work on the same members.
class ErrorEstimatingEngine final : public Engine {
 public:
  ErrorEstimatingEngine(const Model& model, const EngineFactory& factory)
      : model_(model), fine_model_(finer_model(model)), run_{factory(model)}, fine_{factory(fine_model_)} {}

  std::string description() const override { return run_.engine->description(); }
  std::string target() const override { return run_.engine->target(); }
  bool has_real_timing() const override { return run_.engine->has_real_timing(); }
  std::size_t batch_size() const override {
    return std::min(run_.engine->batch_size(), fine_.engine->batch_size());
  }

  std::size_t start(std::uint64_t first, std::size_t count) override {
    for (;;) {
      const std::size_t taken = run_.engine->start(first, count);
      count = fine_.engine->start(first, taken);
      if (count == taken) break;
    }
    begin_batch(count);
    return count;
  }

  Advance advance(std::chrono::duration<double> slice) override {
    if (run_.live > 0 && fine_.live > 0) slice /= 2;
    Advance result{.records = run_.advance(slice)};
    fine_.advance(slice);
    result.records.resize(model_.recordings.size());
    result.live = std::max(run_.live, fine_.live);
    result.done = (run_.done + fine_.done) / 2;
    return result;
  }

  std::future<Rows> finish() override {
    const auto combine = [this](std::future<Rows> coming, std::future<Rows> fine_coming) {
      Rows rows = coming.get();
      const Rows fine = fine_coming.get();
      for (std::size_t m = 0; m < model_.measures.size(); ++m) {
        if (model_.measures[m].kind != MeasureKind::error) continue;
        const std::span<double> errors = rows.column(RowLayout(model_).first_measure + m);
        for (std::size_t row = 0; row < rows.size(); ++row)
          errors[row] = error_of_row(model_, rows, fine, row);
      }
      return rows;
    };
    return std::async(std::launch::async, combine, run_.engine->finish(), fine_.engine->finish());
  }

  /// The run's batch, the finer run's, and the size of the first.
  std::vector<std::byte> save() override {
    std::vector<std::byte> saved = run_.engine->save();
    const std::uint64_t size = saved.size();
    const std::vector<std::byte> fine = fine_.engine->save();
    saved.insert(saved.end(), fine.begin(), fine.end());
    for (const std::byte byte : std::as_bytes(std::span(&size, 1))) saved.push_back(byte);
    return saved;
  }

  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) override {
    std::uint64_t size = 0;
    if (saved.size() >= sizeof size) std::memcpy(&size, saved.last(sizeof size).data(), sizeof size);
    if (saved.size() < sizeof size || size > saved.size() - sizeof size)
      throw Error("the saved batch lacks the second run that the measure 'error' needs");
    run_.engine->restore(first, count, saved.first(size));
    fine_.engine->restore(first, count, saved.subspan(size, saved.size() - sizeof size - size));
    begin_batch(count);
  }

 private:
  struct Run {
    std::unique_ptr<Engine> engine;
    std::size_t live = 0;
    double done = 0;

    std::vector<Records> advance(std::chrono::duration<double> slice) {
      if (live == 0) return {};
      Advance advance = engine->advance(slice);
      live = advance.live;
      done = advance.done;
      return std::move(advance.records);
    }
  };

  void begin_batch(std::size_t count) { run_.live = fine_.live = count; }

  const Model& model_;
  Model fine_model_;
  Run run_, fine_;
};

}  // namespace

std::unique_ptr<Engine> with_error_estimate(const Model& model, const EngineFactory& factory) {
  for (const Measure& measure : model.measures)
    if (measure.kind == MeasureKind::error) return std::make_unique<ErrorEstimatingEngine>(model, factory);
  return factory(model);
}

}  // namespace twinleap
