// One run on several MPI ranks. The first keeps the checkpoint and the result, and works too; the others ask
// it for batches, and need no file but the job.
#pragma once

#include "cluster/launcher.hpp"
#include "driver/worker_pool.hpp"

namespace twinleap {

/// Divides a machine among its ranks. Every rank must call it.
LocalRank share_machine(Ranks& ranks);

/// The whole part of a rank other than the first. Its failures go to the first rank, which reports them.
void work_for_first_rank(Ranks& ranks, LocalRank local_rank, const std::function<Model()>& read_model,
                         const Output& output, const Options& options);

/// The first rank's side.
class OtherRanks {
 public:
  explicit OtherRanks(Ranks& ranks) : ranks_(ranks), present_(ranks.size() - 1) {}
  OtherRanks(const OtherRanks&) = delete;
  OtherRanks& operator=(const OtherRanks&) = delete;
  /// Sends away those that are still waiting for work.
  ~OtherRanks();

  /// Waits until each is ready to run this model, and adds its engine to the list.
  void enrol(const Model& model, const Output& output, EngineList& engines);
  /// Answers them until all have left. With no dispatcher there is no work.
  void serve(Dispatcher* dispatcher);

 private:
  void answer(const RankMessage& message, Dispatcher* dispatcher);

  Ranks& ranks_;
  int present_;
};

}  // namespace twinleap
