#include "backend/error_estimate.hpp"

#include <algorithm>
#include <cstring>

#include "backend/finer_run.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

/// Two engines that work on the same members.
class ErrorEstimatingEngine final : public Engine {
 public:
  ErrorEstimatingEngine(const Model& model, const EngineFactory& factory)
      : model_(model), finer_run_(model), run_{factory(model)}, fine_{factory(finer_run_.model())} {}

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
        std::ranges::copy(finer_run_.errors(rows, fine),
                          rows.column(RowLayout(model_).first_measure + m).begin());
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
  FinerRun finer_run_;
  Run run_, fine_;
};

}  // namespace

std::unique_ptr<Engine> with_error_estimate(const Model& model, const EngineFactory& factory) {
  for (const Measure& measure : model.measures)
    if (measure.kind == MeasureKind::error) return std::make_unique<ErrorEstimatingEngine>(model, factory);
  return factory(model);
}

}  // namespace twinleap
