#pragma once

#include "support/run.hpp"

namespace twinleap::test {

/// Another engine, or the reference back end on a model of its own, for tests to override.
class WrappedEngine : public Engine {
 public:
  explicit WrappedEngine(Model model) : model_(std::move(model)), inner_(make_reference_engine(model_, 1)) {}
  explicit WrappedEngine(std::unique_ptr<Engine> inner) : inner_(std::move(inner)) {}

  std::string description() const override { return "wrapped"; }
  std::string target() const override { return "wrapped"; }
  std::size_t batch_size() const override { return inner_->batch_size(); }
  std::size_t resident_members() const override { return inner_->resident_members(); }
  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    return inner_->start(first, count, kept);
  }
  Advance advance(std::chrono::duration<double> slice, std::size_t few) override {
    return inner_->advance(slice, few);
  }
  std::vector<std::uint32_t> running() override { return inner_->running(); }
  std::future<Rows> finish() override { return inner_->finish(); }
  std::vector<std::byte> save(std::size_t first_place, std::size_t count) override {
    return inner_->save(first_place, count);
  }
  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    inner_->restore(members, saved, kept);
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
    engines[1]->restore({0, count}, engines[0]->save(0, count));
    std::swap(engines[0], engines[1]);
  }
  builder.add(engines[0]->finish().get());
  return builder.result();
}

}  // namespace twinleap::test
