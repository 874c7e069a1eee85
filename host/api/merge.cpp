#include "api/merge.hpp"

#include <fcntl.h>

#include <algorithm>

#include "checkpoint/job_identity.hpp"
#include "driver/assembler.hpp"
#include "driver/destination.hpp"
#include "job/read_job.hpp"
#include "support/stopwatch.hpp"
#include "text/format.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {
namespace {

struct ShardFile {
  std::filesystem::path path;
  JournalIndex index;   ///< Without the job's text, which can be large.
  std::size_t job = 0;  ///< A place in ShardSet::jobs.
};

struct ShardSet {
  std::vector<std::string> jobs;
  std::vector<ShardFile> files;
};

[[noreturn]] void refuse_shard(const std::filesystem::path& path, std::string_view cause,
                               std::string_view remedy) {
  throw InputError(fmt::format("{}: {}\n    {}", path.string(), cause, remedy));
}

File open_shard(const std::filesystem::path& path) {
  File file = File::open(path, O_RDONLY | O_NONBLOCK);
  if (!file.is_open())
    refuse_shard(path, "cannot be read: " + system_reason(), "Name the files that --shard wrote.");
  if (!std::filesystem::is_regular_file(path))
    refuse_shard(path, "this is not a shard",
                 "Name the files that --shard wrote; an unfinished one needs --resume.");
  return file;
}

void read_shard(const std::filesystem::path& path, ShardSet& set) {
  Journal journal(open_shard(path));
  JournalIndex index = read_index(journal);
  if (journal.rest() == Journal::Rest::other_format)
    refuse_shard(path, "another version of twinleap wrote this shard", "Merge with that version.");
  if (journal.rest() == Journal::Rest::not_a_journal || (index.job && index.shard.count == 0))
    refuse_shard(path, "this is not a shard", "Name the files that --shard wrote, which end in .shard.");
  if (!index.job || index.origins.empty() || journal.rest() != Journal::Rest::nothing)
    refuse_shard(path, "the shard is damaged or cut short", "Copy it or run it again.");
  const auto is_same = [&](const std::string& seen) { return !job_difference(seen, *index.job); };
  const std::size_t job = std::find_if(set.jobs.begin(), set.jobs.end(), is_same) - set.jobs.begin();
  if (job == set.jobs.size()) set.jobs.push_back(*index.job);
  index.job.reset();
  set.files.push_back({path, std::move(index), job});
}

/// The foreign shard is the one that differs from most.
void require_one_job(const ShardSet& set) {
  const std::vector<ShardFile>& files = set.files;
  const auto kind = [](const ShardFile& file) { return std::pair(file.job, file.index.shard.count); };
  std::map<std::pair<std::size_t, std::uint64_t>, std::size_t> votes;
  for (const ShardFile& file : files) ++votes[kind(file)];
  const ShardFile& usual = *std::max_element(files.begin(), files.end(), [&](const auto& a, const auto& b) {
    return votes[kind(a)] < votes[kind(b)];
  });
  for (const ShardFile& file : files) {
    if (file.job != usual.job)
      refuse_shard(
          file.path,
          fmt::format("this is a shard of another job than {}, which differs in {}", usual.path.string(),
                      job_difference(set.jobs[usual.job], set.jobs[file.job]).value()),
          "Leave it out, or run it again with the same job, table and --set.");
    if (file.index.shard.count != usual.index.shard.count)
      refuse_shard(file.path,
                   fmt::format("this is one of {} shards, and {} is one of {}", file.index.shard.count,
                               usual.path.string(), usual.index.shard.count),
                   "Leave it out: all must come from the same --shard K/N.");
  }
}

void require_each_once(const std::vector<ShardFile>& sorted) {
  const std::uint64_t count = sorted.front().index.shard.count;
  std::vector<std::string> missing;
  std::uint64_t previous = 0;
  const auto pass_to = [&](std::uint64_t last) {
    if (last == previous + 1) missing.push_back(fmt::format("{}/{}", last, count));
    if (last > previous + 1)
      missing.push_back(fmt::format("{}/{} to {}/{}", previous + 1, count, last, count));
  };
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const std::uint64_t number = sorted[i].index.shard.index;
    if (i > 0 && number == previous)
      refuse_shard(sorted[i].path,
                   fmt::format("shard {}/{} is given twice, here and in {}", number, count,
                               sorted[i - 1].path.string()),
                   "Leave one out.");
    pass_to(number - 1);
    previous = number;
  }
  pass_to(count);
  if (!missing.empty())
    throw InputError(
        fmt::format("missing shard {}\n    Run what is missing with --shard, or finish it with --resume.",
                    fmt::join(missing, ", ")));
}

void require_whole(const ShardFile& file, const Model& model) {
  const MemberRange members = members_of(file.index.shard, model.ensemble.size);
  std::uint64_t next = members.first;
  for (const auto& [first, batch] : file.index.finished)
    if (first == next) next = batch.members().end();
  if (next != members.end()) refuse_shard(file.path, "the shard is cut short", "Copy it or run it again.");
}

Origin common_origin(const std::vector<ShardFile>& files, Notices& notices) {
  const Origin& first = files.front().index.origins.begin()->second;
  Origin all = first;
  std::vector<Origin> seen{first};
  for (const ShardFile& file : files)
    for (const auto& [attempt, origin] : file.index.origins) {
      if (std::count(seen.begin(), seen.end(), origin) > 0) continue;
      seen.push_back(origin);
      notices.warn(
          fmt::format("{} was made on {} and {} on {}, so the last bits may differ from a single run's",
                      file.path.string(), describe(origin), files.front().path.string(), describe(first)));
      if (all.backend.find(origin.backend) == std::string::npos) all.backend += " + " + origin.backend;
      if (origin.target != first.target) all.target += " + " + origin.target;
    }
  return all;
}

}  // namespace

std::filesystem::path result_of_shard(const std::filesystem::path& shard) {
  const bool numbered =
      shard.extension() == ".shard" && shard.stem().extension().native().find("-of-") != std::string::npos;
  return numbered ? shard.parent_path() / shard.stem().stem() : std::filesystem::path();
}

std::vector<std::filesystem::path> find_shards(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::filesystem::path> shards;
  for (const std::filesystem::path& path : paths) {
    const std::size_t before = shards.size();
    std::error_code ignored;
    if (path.extension() != ".shard")
      for (const auto& entry : std::filesystem::directory_iterator(folder_of(path), ignored))
        if (path.has_filename() && result_of_shard(entry.path().filename()) == path.filename())
          shards.push_back(path.parent_path() / entry.path().filename());
    std::sort(shards.begin() + static_cast<std::ptrdiff_t>(before), shards.end());
    if (shards.size() > before) continue;
    if (path.extension() != ".shard" && !std::filesystem::exists(path, ignored))
      refuse_shard(path, fmt::format("there is no shard {}.K-of-N.shard", path.filename().string()),
                   "Give the output of the runs with --shard, or name the files that they wrote.");
    shards.push_back(path);
  }
  return shards;
}

Summary merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& output,
              const Options& options) {
  if (shards.empty())
    throw InputError("there are no shards to merge\n    Name the files that --shard wrote.");
  const Stopwatch age;
  Notices notices(options);
  ShardSet set;
  std::vector<Source> sources;
  for (const std::filesystem::path& path : find_shards(shards)) {
    read_shard(path, set);
    sources.push_back({path, "one of the shards"});
  }
  std::vector<ShardFile>& files = set.files;
  require_one_job(set);
  std::stable_sort(files.begin(), files.end(),
                   [](const auto& a, const auto& b) { return a.index.shard.index < b.index.shard.index; });
  require_each_once(files);
  const Model model = read_job({set.jobs.front(), files.front().path});
  for (const ShardFile& file : files) require_whole(file, model);
  check_result_path(model, output, sources);
  warn_of_leftovers(model, output, notices);

  const Origin origin = common_origin(files, notices);
  const std::unique_ptr<ResultWriter> writer = open_writer(model, origin, output, options.threads);
  SummaryBuilder summary_builder(model);
  Assembler assembler(model, summary_builder, writer.get(), throw_if_cancelled);
  for (const ShardFile& file : files) {
    const File journal = open_shard(file.path);
    for (const auto& [first, batch] : file.index.finished) {
      assembler.add(journal, batch);
      const std::uint64_t end = batch.members().end();
      const double fraction = static_cast<double>(end) / static_cast<double>(model.ensemble.size);
      notices.show({fraction, end, model.ensemble.size, age.seconds(), age.seconds() * (1 / fraction - 1)});
    }
  }
  Summary summary = summary_builder.conclude(notices);
  summary.files = writer->commit();
  summary.backend =
      fmt::format("{}, in {} shard{}", origin.backend, files.size(), files.size() == 1 ? "" : "s");
  summary.target = origin.target;
  summary.seconds = age.seconds();
  return summary;
}

}  // namespace twinleap
