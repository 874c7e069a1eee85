#include <fmt/core.h>
#include <omp.h>

#include <atomic>

#include "backend/backends.hpp"
#include "reference/integrator.hpp"
#include "twinleap/error.hpp"

namespace twinleap::reference {
namespace {

using Clock = std::chrono::steady_clock;

double part_done(const Trajectory& trajectory) {
  if (trajectory.progress.status != kernels::running) return 1;
  if (!trajectory.progress.begun) return 0;
  return std::clamp(trajectory.phase.elapsed / trajectory.progress.span.length(), 0.0, 1.0);
}

class ReferenceEngine final : public Engine {
 public:
  ReferenceEngine(const Model& model, int threads)
      : model_(model), threads_(threads > 0 ? threads : omp_get_max_threads()), integrators_(threads_) {}

  std::string description() const override {
    return fmt::format("reference (scalar, {} thread{})", threads_, threads_ == 1 ? "" : "s");
  }
  std::string target() const override { return "reference"; }
  std::size_t batch_size() const override { return std::size_t{256} * threads_; }

  std::size_t start(std::uint64_t first, std::size_t count) override {
    first_ = first;
    trajectories_.assign(count, Trajectory(model_));
    return count;
  }

  Advance advance(std::chrono::duration<double> slice) override {
    std::vector<std::size_t> live;
    for (std::size_t i = 0; i < trajectories_.size(); ++i)
      if (trajectories_[i].progress.status == kernels::running) live.push_back(i);

    const auto began = Clock::now();
    std::atomic<std::size_t> next = 0;
#pragma omp parallel num_threads(threads_)
    {
      Integrator& integrator = integrator_of(omp_get_thread_num());
      const auto has_time = [&] { return Clock::now() - began < slice && !integrator.recorder().full(); };
      for (std::size_t i = next++; i < live.size(); i = next++) {
        run(integrator, live[i], has_time);
        if (!has_time()) break;
      }
    }

    Advance result;
    result.records.resize(model_.recordings.size());
    for (const auto& integrator : integrators_)
      if (integrator) integrator->recorder().hand_over(result.records);
    for (const Trajectory& trajectory : trajectories_) {
      result.live += trajectory.progress.status == kernels::running ? 1 : 0;
      result.done += part_done(trajectory);
    }
    return result;
  }

  std::future<Rows> finish() override {
    const std::size_t count = trajectories_.size();
    Rows rows{first_, std::vector<int>(count), std::vector<double>(count * RowLayout(model_).columns)};
    Integrator& integrator = integrator_of(0);
    for (std::size_t i = 0; i < count; ++i) {
      integrator.set_member(first_ + i);
      integrator.write_row(trajectories_[i], rows, i);
    }
    std::promise<Rows> promise;
    promise.set_value(std::move(rows));
    return promise.get_future();
  }

  std::vector<std::byte> save() override {
    std::vector<std::byte> saved;
    for (Trajectory& trajectory : trajectories_)
      trajectory.for_each_part(
          [&](std::span<std::byte> part) { saved.insert(saved.end(), part.begin(), part.end()); });
    return saved;
  }

  void restore(std::uint64_t first, std::size_t count, std::span<const std::byte> saved) override {
    std::size_t bytes_each = 0;
    Trajectory(model_).for_each_part([&](std::span<std::byte> part) { bytes_each += part.size(); });
    if (saved.size() != count * bytes_each)
      throw Error("the saved batch is not one that the reference back end wrote for this job");
    start(first, count);
    for (Trajectory& trajectory : trajectories_) {
      trajectory.for_each_part([&](std::span<std::byte> part) {
        std::copy_n(saved.begin(), part.size(), part.begin());
        saved = saved.subspan(part.size());
      });
    }
  }

 private:
  // Each thread allocates its own, so that no two write to one cache line.
  Integrator& integrator_of(int thread) {
    if (!integrators_[thread]) integrators_[thread] = std::make_unique<Integrator>(model_);
    return *integrators_[thread];
  }

  template <class HasTime>
  void run(Integrator& integrator, std::size_t index, HasTime has_time) {
    Trajectory trajectory = trajectories_[index];
    integrator.set_member(first_ + index);
    do {
      integrator.proceed(trajectory);
    } while (trajectory.progress.status == kernels::running && has_time());
    trajectories_[index] = trajectory;
  }

  const Model& model_;
  int threads_;
  std::vector<std::unique_ptr<Integrator>> integrators_;
  std::uint64_t first_ = 0;
  std::vector<Trajectory> trajectories_;
};

}  // namespace
}  // namespace twinleap::reference

std::unique_ptr<twinleap::Engine> twinleap::make_reference_engine(const Model& model, int threads) {
  return std::make_unique<reference::ReferenceEngine>(model, threads);
}
