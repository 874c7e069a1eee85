#include <omp.h>

#include <atomic>

#include "backend/backends.hpp"
#include "reference/integrator.hpp"
#include "text/format.hpp"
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
  std::size_t resident_members() const override { return threads_; }

  std::size_t start(std::uint64_t first, std::size_t count, Places kept) override {
    hold(kept, {first, count});
    return count;
  }

  std::vector<std::uint32_t> running() override {
    std::vector<std::uint32_t> live;
    for (std::uint32_t i = 0; i < trajectories_.size(); ++i)
      if (trajectories_[i].progress.status == kernels::running) live.push_back(i);
    return live;
  }

  Advance advance(std::chrono::duration<double> slice, std::size_t /*few*/) override {
    const std::vector<std::uint32_t> live = running();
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
    Rows rows{members_.first,
              std::vector<int>(count),
              std::vector<double>(count * RowLayout(model_).columns),
              {},
              members_.listed};
    Integrator& integrator = integrator_of(0);
    for (std::size_t i = 0; i < count; ++i) {
      integrator.set_member(members_[i]);
      integrator.write_row(trajectories_[i], rows, i);
      const Progress& progress = trajectories_[i].progress;
      rows.steps.push_back(static_cast<float>(progress.steps + progress.rejected_steps));
    }
    std::promise<Rows> promise;
    promise.set_value(std::move(rows));
    return promise.get_future();
  }

  std::vector<std::byte> save(std::size_t first_place, std::size_t count) override {
    std::vector<std::byte> saved;
    for (Trajectory& trajectory : std::span(trajectories_).subspan(first_place, count))
      trajectory.for_each_part(
          [&](std::span<std::byte> part) { saved.insert(saved.end(), part.begin(), part.end()); });
    return saved;
  }

  void restore(const Roster& members, std::span<const std::byte> saved, Places kept) override {
    std::size_t bytes_each = 0;
    Trajectory(model_).for_each_part([&](std::span<std::byte> part) { bytes_each += part.size(); });
    if (saved.size() != members.size() * bytes_each)
      throw Error("the saved batch is not one that the reference back end wrote for this job");
    hold(kept, members);
    for (Trajectory& trajectory : std::span(trajectories_).subspan(kept.size())) {
      trajectory.for_each_part([&](std::span<std::byte> part) {
        std::copy_n(saved.begin(), part.size(), part.begin());
        saved = saved.subspan(part.size());
      });
    }
  }

 private:
  void hold(Places kept, const Roster& newcomers) {
    members_ = members_.refilled(kept, newcomers);
    std::vector<Trajectory> held;
    held.reserve(members_.size());
    for (const std::uint32_t place : kept) held.push_back(std::move(trajectories_[place]));
    held.resize(members_.size(), Trajectory(model_));
    trajectories_ = std::move(held);
  }

  // Each thread allocates its own, so that no two write to one cache line.
  Integrator& integrator_of(int thread) {
    if (!integrators_[thread]) integrators_[thread] = std::make_unique<Integrator>(model_);
    return *integrators_[thread];
  }

  template <class HasTime>
  void run(Integrator& integrator, std::size_t index, HasTime has_time) {
    Trajectory trajectory = trajectories_[index];
    integrator.set_member(members_[index]);
    do {
      integrator.proceed(trajectory);
    } while (trajectory.progress.status == kernels::running && has_time());
    trajectories_[index] = trajectory;
  }

  const Model& model_;
  int threads_;
  std::vector<std::unique_ptr<Integrator>> integrators_;
  Roster members_;
  std::vector<Trajectory> trajectories_;
};

}  // namespace
}  // namespace twinleap::reference

std::unique_ptr<twinleap::Engine> twinleap::make_reference_engine(const Model& model, int threads) {
  return std::make_unique<reference::ReferenceEngine>(model, threads);
}
