#pragma once

#include "backend/error_estimate.hpp"
#include "checkpoint/journal_index.hpp"
#include "driver/worker.hpp"
#include "support/notices.hpp"

namespace twinleap {

/// The engines of this process, all of one back end.
struct WorkerPool {
  Backend backend = Backend::reference;
  std::vector<Worker> workers;
};

/// This process's place among those that share its machine, each of which takes one GPU or some of the cores.
struct LocalRank {
  int index = 0;
  int cores = 1;  ///< Its share.
};

/// Throws InputError for options that make no sense, and BackendUnavailable.
WorkerPool make_worker_pool(const Model& model, const Options& options, Notices& notices,
                            std::optional<LocalRank> local_rank = {});

/// Calls `use` for the cpu back end and for each GPU, or for those that the options name. One that was not
/// named and turns out to be unavailable is passed over with a warning.
void for_each_fast_device(const Options& options, Notices& notices,
                          const std::function<void(Backend, int device)>& use);

EngineFactory engine_factory(Backend backend, int threads, int device);
/// The threads that `requested` means on this machine.
int thread_count(int requested);

/// What people and checkpoints are told about a run's engines, on all of its ranks.
struct EngineList {
  Backend backend = Backend::reference;
  std::vector<std::string> descriptions, targets;  ///< One for each engine.
  bool has_real_timing = true;

  std::string description() const;
  Origin origin() const;
};

EngineList list_engines(const WorkerPool& pool);

}  // namespace twinleap
