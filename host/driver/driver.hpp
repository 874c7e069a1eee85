#pragma once

#include "checkpoint/checkpoint.hpp"
#include "driver/run_summary.hpp"
#include "driver/worker_pool.hpp"
#include "output/result_writer.hpp"

namespace twinleap {

/// Engines that are ready to run a model.
struct Driver {
  const Model& model;
  const WorkerPool& pool;
  EngineList engines = list_engines(pool);        ///< With the engines of other ranks.
  std::function<void(Dispatcher&)> serve_others;  ///< Until those have all left; may be empty.

  /// Computes the members that the checkpoint lacks, a thread for each engine, while another thread passes
  /// all of them to the writer, if there is one. This thread serves the callbacks.
  RunSummary compute(MemberRange members, Checkpoint& checkpoint, ResultWriter* writer,
                     Notices& notices) const;

  RunSummary to_file(const Output& output, int threads, Notices& notices) const;
};

}  // namespace twinleap
