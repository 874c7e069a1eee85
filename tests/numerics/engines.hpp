#pragma once

#include "support/run.hpp"

namespace twinleap::test {

/// The reference back end on a model of its own, for tests to override.
class WrappedEngine : public Engine {
 public:
  explicit WrappedEngine(Model model) : model_(std::move(model)), inner_(make_reference_engine(model_, 1)) {}

  std::string description() const override { return "wrapped"; }
  std::string target() const override { return "wrapped"; }
  std::size_t batch_size() const override { return inner_->batch_size(); }
  std::size_t start(std::uint64_t first, std::size_t count) override { return inner_->start(first, count); }
  Advance advance(std::chrono::duration<double> slice) override { return inner_->advance(slice); }
  std::future<Rows> finish() override { return inner_->finish(); }
  std::vector<std::byte> save() override { return inner_->save(); }
  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) override {
    inner_->restore(first, count, saved);
  }

 private:
  Model model_;
  std::unique_ptr<Engine> inner_;
};

/// Runs one batch in the shortest slices, and moves it to another engine after each.
inline JobResult run_with_restores(const Model& model, const EngineFactory& factory, int& restores) {
  std::array engines{factory(model), factory(model)};
  ResultBuilder builder(model);
  const std::size_t count = engines[0]->start(0, model.ensemble.size);
  for (restores = 0;; ++restores) {
    const Advance advance = engines[0]->advance(std::chrono::seconds(0));
    builder.add(advance);
    if (advance.live == 0) break;
    engines[1]->restore(0, count, engines[0]->save());
    std::swap(engines[0], engines[1]);
  }
  builder.add(engines[0]->finish().get());
  return builder.result();
}

}  // namespace twinleap::test
