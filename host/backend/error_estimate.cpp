#include "backend/error_estimate.hpp"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <numeric>

#include "backend/finer_run.hpp"
#include "support/side_by_side.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

/// A member is live until both of its runs have ended. Till then its row is of a run that goes on.
void show_unfinished(const RowLayout& layout, const Rows& fine, Rows& rows) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows.status[i] == kernels::running || fine.status[i] != kernels::running) continue;
    rows.status[i] = kernels::running;
    rows.steps[i] = fine.steps[i];
    for (std::size_t c = 0; c < layout.first_measure; ++c) rows.column(c)[i] = fine.column(c)[i];
  }
}

/// Two engines that hold the same members in the same places.
class ErrorEstimatingEngine final : public Engine {
 public:
  ErrorEstimatingEngine(const Model& model, const EngineFactory& factory, Compiling compiling)
      : model_(model), finer_run_(model) {
    const auto make_run = [&] { run_.engine = factory(model); };
    const auto make_fine = [&] { fine_.engine = factory(finer_run_.model()); };
    if (compiling == Compiling::side_by_side) {
      run_side_by_side(make_run, make_fine);
    } else {
      make_run();
      make_fine();
    }
  }

  std::string description() const override { return run_.engine->description(); }
  std::string target() const override { return run_.engine->target(); }
  bool has_real_timing() const override { return run_.engine->has_real_timing(); }
  std::size_t batch_size() const override {
    return std::min(run_.engine->batch_size(), fine_.engine->batch_size());
  }
  std::size_t resident_members() const override {
    return std::max(run_.engine->resident_members(), fine_.engine->resident_members());
  }

  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    std::vector<std::uint32_t> front(kept.size());
    std::iota(front.begin(), front.end(), 0);
    for (;; kept = front) {
      const std::size_t taken = run_.engine->start(first, count, kept);
      count = fine_.engine->start(first, taken, kept);
      if (count == taken) break;
    }
    begin_batch(kept.size() + count);
    return count;
  }

  Advance advance(std::chrono::duration<double> slice, std::size_t few) override {
    // A run that is down to its last few waits for the other, and then for the next batch.
    const std::size_t resting = std::max(run_.live, fine_.live) > few ? few : 0;
    if (run_.live > resting && fine_.live > resting) slice /= 2;
    Advance result;
    if (run_.live > resting) result.records = run_.advance(slice, few);
    if (fine_.live > resting) fine_.advance(slice, few);
    result.records.resize(model_.recordings.size());
    result.live = std::max(run_.live, fine_.live);
    if (result.live > 0 && result.live <= few) result.live = running().size();
    result.done = (run_.done + fine_.done) / 2;
    return result;
  }

  std::vector<std::uint32_t> running() override {
    std::vector<std::uint32_t> either;
    std::ranges::set_union(run_.engine->running(), fine_.engine->running(), std::back_inserter(either));
    return either;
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
      show_unfinished(RowLayout(model_), fine, rows);
      return rows;
    };
    return std::async(std::launch::async, combine, run_.engine->finish(), fine_.engine->finish());
  }

  /// The run's batch, the finer run's, and the size of the first.
  std::vector<std::byte> save(std::size_t first_place, std::size_t count) override {
    std::vector<std::byte> saved = run_.engine->save(first_place, count);
    const std::uint64_t size = saved.size();
    const std::vector<std::byte> fine = fine_.engine->save(first_place, count);
    saved.insert(saved.end(), fine.begin(), fine.end());
    for (const std::byte byte : std::as_bytes(std::span(&size, 1))) saved.push_back(byte);
    return saved;
  }

  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    std::uint64_t size = 0;
    if (saved.size() >= sizeof size) std::memcpy(&size, saved.last(sizeof size).data(), sizeof size);
    if (saved.size() < sizeof size || size > saved.size() - sizeof size)
      throw Error("the saved batch lacks the second run that the measure 'error' needs");
    run_.engine->restore(members, saved.first(size), kept);
    fine_.engine->restore(members, saved.subspan(size, saved.size() - sizeof size - size), kept);
    begin_batch(kept.size() + members.size());
  }

 private:
  struct Run {
    std::unique_ptr<Engine> engine;
    std::size_t live = 0;
    double done = 0;

    std::vector<Records> advance(std::chrono::duration<double> slice, std::size_t few) {
      Advance advance = engine->advance(slice, few);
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

std::unique_ptr<Engine> with_error_estimate(const Model& model, const EngineFactory& factory,
                                            Compiling compiling) {
  for (const Measure& measure : model.measures)
    if (measure.kind == MeasureKind::error)
      return std::make_unique<ErrorEstimatingEngine>(model, factory, compiling);
  return factory(model);
}

}  // namespace twinleap
