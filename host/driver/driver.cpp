#include "driver/driver.hpp"

#include <cmath>
#include <set>

#include "driver/assembler.hpp"
#include "driver/coordinator.hpp"
#include "driver/destination.hpp"
#include "output/pending_file.hpp"
#include "support/stopwatch.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr std::chrono::milliseconds callback_period(100);
/// The temporary folder may be small, or in memory.
constexpr std::uint64_t room_for_a_stream = 1 << 30;

/// Returns the seconds that it was busy.
double write_in_order(Coordinator& coordinator, const Checkpoint& checkpoint, Assembler& assembler) {
  double seconds = 0;
  const File& journal = checkpoint.file();
  while (const std::optional<StoredBatch> batch = coordinator.next_in_order()) {
    const Stopwatch busy;
    assembler.add(journal, *batch);
    seconds += busy.seconds();
    if (checkpoint.is_durable()) continue;
    journal.release(batch->rows.payload, batch->rows.header.length);
    for (const FramePlace& run : batch->runs) journal.release(run.payload, run.header.length);
  }
  return seconds;
}

/// Runs each task on a thread of its own, and the callbacks on this one, until every task has returned.
void supervise(const std::vector<std::function<void()>>& tasks, Coordinator& coordinator, Notices& notices) {
  const auto guarded = [&](const std::function<void()>& task) {
    try {
      task();
    } catch (...) {
      coordinator.fail(std::current_exception());
    }
  };
  const auto pass_on_news = [&] {
    if (const std::optional<std::string> warning = coordinator.take_hold_up()) notices.warn(*warning);
    notices.show(coordinator.progress());
  };
  std::vector<std::future<void>> threads;
  threads.reserve(tasks.size());
  guarded([&] {
    for (const auto& task : tasks)
      threads.push_back(std::async(std::launch::async, guarded, std::cref(task)));
    for (const std::future<void>& thread : threads)
      while (thread.wait_for(callback_period) != std::future_status::ready && !coordinator.stopping()) {
        throw_if_cancelled();
        pass_on_news();
      }
  });
  threads.clear();
  coordinator.rethrow_failure();
  pass_on_news();
}

std::unique_ptr<Checkpoint> open_checkpoint(const Output& output, const Model& model, const Origin& origin,
                                            Notices& notices) {
  if (is_stream(output.path))
    return std::make_unique<Checkpoint>(File::temporary(std::filesystem::temp_directory_path()),
                                        room_for_a_stream);
  if (std::isinf(output.checkpoint_seconds) && !output.resume && !output.restart && output.shard.count == 0)
    return std::make_unique<Checkpoint>(File::temporary(folder_of(output.path)));
  return std::make_unique<Checkpoint>(output, model.resolved_job, origin, notices);
}

std::string with_way_on(const Error& error, const Checkpoint& checkpoint) {
  if (!checkpoint.holds_work()) return error.what();
  return fmt::format("{}\n    The work so far is kept in {}. To go on, run the same command with --resume.",
                     error.what(), checkpoint.folder().string());
}

}  // namespace

RunSummary Driver::compute(MemberRange members, Checkpoint& checkpoint, ResultWriter* writer,
                           Notices& notices) const {
  if (std::set(engines.targets.begin(), engines.targets.end()).size() > 1)
    notices.warn(
        fmt::format("the devices differ ({}), so a member's last bits may depend on which one runs it",
                    engines.origin().target));
  Coordinator coordinator(checkpoint, members, engines.targets.size());
  SummaryBuilder summary_builder(model);
  Assembler assembler(model, summary_builder, writer, [&] {
    if (coordinator.stopping()) coordinator.rethrow_failure();
  });

  std::vector<std::function<void()>> tasks;
  for (const Worker& worker : pool.workers) tasks.emplace_back([&] { work(model, worker, coordinator); });
  double writing_seconds = 0;
  tasks.emplace_back([&] { writing_seconds = write_in_order(coordinator, checkpoint, assembler); });
  if (serve_others) tasks.emplace_back([&] { serve_others(coordinator); });
  supervise(tasks, coordinator, notices);

  Summary summary = summary_builder.conclude(notices);
  summary.backend = engines.description();
  summary.target = engines.origin().target;
  summary.resumed_members = coordinator.resumed_members();
  return {std::move(summary), writing_seconds, summary_builder.stiff_members()};
}

RunSummary Driver::to_file(const Output& output, int threads, Notices& notices) const {
  throw_if_cancelled();
  const Origin origin = engines.origin();
  const bool is_shard = output.shard.count > 0;
  const std::unique_ptr<ResultWriter> writer =
      is_shard ? nullptr : open_writer(model, origin, output.path, threads);
  const std::unique_ptr<Checkpoint> checkpoint = open_checkpoint(output, model, origin, notices);
  if (!is_shard) warn_of_leftovers(model, output.path, notices);
  try {
    RunSummary run =
        compute(members_of(output.shard, model.ensemble.size), *checkpoint, writer.get(), notices);
    const Stopwatch closing;
    if (is_shard) checkpoint->become_shard(output.path);
    run.summary.files = is_shard ? std::vector{output.path} : writer->commit();
    run.writing_seconds += closing.seconds();
    checkpoint->discard();
    return run;
  } catch (const InputError&) {
    throw;
  } catch (const Cancelled& error) {
    throw Cancelled(with_way_on(error, *checkpoint));
  } catch (const Error& error) {
    throw Error(with_way_on(error, *checkpoint));
  }
}

}  // namespace twinleap
