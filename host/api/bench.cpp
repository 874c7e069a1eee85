#include "api/bench.hpp"

#include <algorithm>
#include <cmath>

#include "driver/worker_pool.hpp"
#include "support/stopwatch.hpp"

namespace twinleap {
namespace {

constexpr std::uint64_t reference_members = 8, most_sampled_members = 1 << 22;
constexpr int most_repeats = 5;

std::size_t steps_column(Model& model) {
  std::size_t m = 0;
  while (m < model.measures.size() && model.measures[m].kind != MeasureKind::steps) ++m;
  if (m == model.measures.size())
    model.measures.push_back(
        {.name = "steps", .kind = MeasureKind::steps, .symbol = model.graph.new_symbol()});
  return RowLayout(model).first_measure + m;
}

/// The model with `count` of its members, spread so that every axis of a grid is covered.
Model sampled(Model model, std::uint64_t count) {
  Ensemble& ensemble = model.ensemble;
  if (count >= ensemble.size) return model;
  const double spacing = static_cast<double>(ensemble.size) / static_cast<double>(count);
  for (Input& input : ensemble.inputs) {
    Input listed{.name = input.name, .symbol = input.symbol, .count = count};
    for (std::uint64_t i = 0; i < count; ++i) {
      const double place = (static_cast<double>(i) + kernels::random_fraction(0, i)) * spacing;
      listed.listed.push_back(input.value(std::min(static_cast<std::uint64_t>(place), ensemble.size - 1)));
    }
    input = std::move(listed);
  }
  ensemble = {count, {{"member", count}}, std::move(ensemble.inputs)};
  return model;
}

void for_each_batch(Engine& engine, std::uint64_t members, const std::function<void(const Rows&)>& use) {
  std::future<Rows> previous;
  for (std::uint64_t first = 0; first < members;) {
    first += engine.start(first, std::min<std::uint64_t>(engine.batch_size(), members - first));
    while (engine.advance(std::chrono::milliseconds(100)).live > 0) {
    }
    if (previous.valid()) use(previous.get());
    previous = engine.finish();
  }
  use(previous.get());
}

struct FinalStates {
  std::vector<int> status;
  std::vector<std::vector<double>> variables;  ///< For each member.
};

class Benchmark {
 public:
  Benchmark(Model model, double seconds)
      : model_(std::move(model)),
        steps_column_(steps_column(model_)),
        common_(sampled(model_, reference_members)),
        seconds_(seconds) {}

  /// The reference must come first.
  Timing time(Backend backend, const EngineFactory& factory) {
    const Stopwatch setup;
    const std::unique_ptr<Engine> engine = with_error_estimate(common_, factory);
    Timing timing{.backend = backend, .description = engine->description(), .setup_seconds = setup.seconds()};
    FinalStates states;
    run(*engine, common_, timing, &states);
    if (backend == Backend::reference) expected_ = states;
    compare(states, timing);
    if (timing.seconds && backend != Backend::reference) grow(factory, timing);
    return timing;
  }

 private:
  void run(Engine& engine, const Model& sample, Timing& timing, FinalStates* states = nullptr) const {
    timing.members = sample.ensemble.size;
    timing.steps = 0;
    const Stopwatch watch;
    for_each_batch(engine, timing.members, [&](const Rows& rows) {
      for (const double steps : rows.column(steps_column_)) timing.steps += std::isnan(steps) ? 0 : steps;
      for (std::size_t i = 0; states != nullptr && i < rows.size(); ++i) {
        states->status.push_back(rows.status[i]);
        std::vector<double>& variables = states->variables.emplace_back();
        for (std::size_t v = 0; v < sample.variables.size(); ++v)
          variables.push_back(rows.column(RowLayout::first_variable + v)[i]);
      }
    });
    if (engine.has_real_timing()) timing.seconds = watch.seconds();
  }

  /// A device that the sample does not fill takes no longer for more members, so growth goes by the clock.
  void grow(const EngineFactory& factory, Timing& timing) const {
    const std::uint64_t most = std::min(model_.ensemble.size, most_sampled_members);
    for (bool last = false; !last;) {
      const double growth = std::clamp(seconds_ / timing.seconds.value_or(1), 4.0, 16.0);
      const Model sample =
          sampled(model_, std::min(most, static_cast<std::uint64_t>(timing.members * growth)));
      const std::unique_ptr<Engine> engine = with_error_estimate(sample, factory);
      const Stopwatch spent;
      run(*engine, sample, timing);
      last = timing.members == most || spent.seconds() > seconds_ / 2;
      for (int i = 1; last && i < most_repeats && spent.seconds() < seconds_ / 2; ++i) {
        Timing again = timing;
        run(*engine, sample, again);
        timing.seconds = std::min(timing.seconds, again.seconds);
      }
    }
  }

  void compare(const FinalStates& got, Timing& timing) const {
    for (std::size_t i = 0; i < got.status.size(); ++i) {
      if (got.status[i] != expected_.status[i]) {
        ++timing.other_statuses;
        continue;
      }
      for (std::size_t v = 0; v < got.variables[i].size(); ++v) {
        const double x = got.variables[i][v], truth = expected_.variables[i][v];
        if (x == truth || (std::isnan(x) && std::isnan(truth))) continue;
        const double difference = std::fabs(x - truth) / std::fmax(1, std::fabs(truth));
        timing.difference = std::isnan(difference) ? INFINITY : std::max(timing.difference, difference);
      }
    }
  }

  Model model_;
  std::size_t steps_column_;
  Model common_;
  double seconds_;
  FinalStates expected_;
};

}  // namespace

std::vector<Timing> bench(Model model, const Options& options, double seconds) {
  Notices notices(options);
  const int threads = thread_count(options.threads);
  Benchmark benchmark(std::move(model), seconds);
  std::vector<Timing> timings;
  const auto time = [&](Backend backend, int device) {
    timings.push_back(benchmark.time(backend, engine_factory(backend, threads, device)));
  };
  time(Backend::reference, 0);
  for_each_fast_device(options, notices, time);
  return timings;
}

}  // namespace twinleap
