#include "api/job_access.hpp"
#include "backend/precision_advice.hpp"
#include "cluster/cluster.hpp"
#include "driver/driver.hpp"
#include "output/memory_writer.hpp"
#include "support/stopwatch.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {
namespace {

Model read_and_warn(const Job& job, const Json& columns, Notices& notices) {
  Model model = JobAccess::model(job, columns);
  for (const std::string& warning : model.warnings) notices.warn(warning);
  return model;
}

Summary with_times(Summary summary, const Driver& driver, const Stopwatch& age, double setup_seconds,
                   Notices& notices) {
  if (!driver.engines.has_real_timing) return summary;
  summary.seconds = age.seconds();
  summary.setup_seconds = setup_seconds;
  if (driver.engines.backend != Backend::cuda) return summary;
  if (const auto advice = precision_advice(driver.model, cuda_devices(), *summary.seconds - setup_seconds)) {
    notices.warn(*advice);
    summary.warnings = notices.warnings();
  }
  return summary;
}

}  // namespace

Result run(const Job& job, const Options& options) { return run(job, Json(), options).result; }

Summary run_to_file(const Job& job, const Output& output, const Options& options) {
  return run_to_file(job, Json(), output, options).summary;
}

RunResult run(const Job& job, const Json& columns, const Options& options) {
  const Stopwatch age;
  Notices notices(options);
  const Model model = read_and_warn(job, columns, notices);
  RunResult outcome;
  const std::unique_ptr<ResultWriter> writer = make_memory_writer(model, outcome.result);
  const WorkerPool pool = make_worker_pool(model, options, notices);
  const Driver driver{model, pool};
  const double setup_seconds = age.seconds();

  throw_if_cancelled();
  Checkpoint scratch(File::in_memory());
  RunSummary run = driver.compute({0, model.ensemble.size}, scratch, writer.get(), notices);
  writer->commit();
  outcome.result.summary = with_times(std::move(run.summary), driver, age, setup_seconds, notices);
  outcome.stiff_members = run.stiff_members;
  for (const ResultArray& array : arrays_of_members(model)) outcome.arrays.emplace_back("", array);
  for (const Recording& recording : model.recordings) {
    for (const ResultArray& array : arrays_of_recording(model, recording))
      outcome.arrays.emplace_back(recording.name, array);
  }
  return outcome;
}

RunSummary run_to_file(const Job& job, const Json& columns, const Output& output, const Options& options) {
  const Stopwatch age;
  if (output.mpi && output.shard.count == 0) refuse_unconnected_tasks();
  Ranks* const ranks = output.mpi ? join_ranks() : nullptr;
  std::optional<LocalRank> local_rank;
  if (ranks != nullptr) local_rank = share_machine(*ranks);
  if (local_rank && ranks->rank() > 0) {
    work_for_first_rank(
        *ranks, *local_rank, [&] { return JobAccess::model(job); }, output, options);
    return {};
  }
  std::optional<OtherRanks> others;
  if (ranks != nullptr) others.emplace(*ranks);

  Notices notices(options);
  const Model model = read_and_warn(job, columns, notices);
  const Output checked = checked_output(model, output, JobAccess::sources(job, model));
  const WorkerPool pool = make_worker_pool(model, options, notices, local_rank);
  Driver driver{model, pool};
  if (others) {
    others->enrol(model, output, driver.engines);
    driver.serve_others = [&](Dispatcher& dispatcher) { others->serve(&dispatcher); };
  }
  const double setup_seconds = age.seconds();
  RunSummary run = driver.to_file(checked, options.threads, notices);
  if (ranks != nullptr) run.summary.backend += " on " + std::to_string(ranks->size()) + " MPI ranks";
  run.summary = with_times(std::move(run.summary), driver, age, setup_seconds, notices);
  return run;
}

}  // namespace twinleap
