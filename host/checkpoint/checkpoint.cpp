#include "checkpoint/checkpoint.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "checkpoint/job_identity.hpp"
#include "text/durations.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr std::string_view journal_name = "journal";
constexpr double always_precious_seconds = 60;

File open_journal(const std::filesystem::path& folder) {
  File file = File::open(folder / journal_name, O_RDWR | O_CREAT);
  if (!file.is_open()) refuse_unwritable_checkpoint(folder, system_reason());
  // This is all the lock that versions up to 0.2.0 know.
  if (file.try_lock() == File::Lock::busy) refuse_busy_checkpoint(folder);
  return file;
}

[[noreturn]] void refuse_checkpoint(const std::filesystem::path& folder, std::string_view cause,
                                    std::string_view remedy) {
  throw InputError(
      fmt::format("{}: {}\n    {}, or discard it with --restart.", folder.string(), cause, remedy));
}

/// An earlier version may be added here if no engine has changed what it saves since.
bool has_our_state_layout(std::string_view version) { return version == TWINLEAP_VERSION; }

bool overlaps(const MemberRange& a, const MemberRange& b) { return a.first < b.end() && b.first < a.end(); }

bool is_covered(const EarlierWork& earlier_work, const MemberRange& members) {
  const auto after = earlier_work.finished.lower_bound(members.end());
  if (after != earlier_work.finished.begin() && overlaps(std::prev(after)->second.members(), members))
    return true;
  return std::any_of(earlier_work.under_way.begin(), earlier_work.under_way.end(),
                     [&](const SavedState& state) {
                       return overlaps({state.header.first, state.header.count}, members);
                     });
}

}  // namespace

Checkpoint::Checkpoint(const Output& output, const std::string& job, const Origin& origin, Notices& notices)
    : folder_(output.path.string() + ".checkpoint"),
      lock_(std::make_unique<FolderLock>(folder_, notices)),
      journal_(open_journal(folder_)),
      interval_(output.checkpoint_seconds) {
  try {
    begin(output, job, origin, notices);
  } catch (...) {
    if (!holds_work_) discard();
    throw;
  }
}

void Checkpoint::begin(const Output& output, const std::string& job, const Origin& origin, Notices& notices) {
  JournalIndex index;
  std::vector<SavedState> states;
  std::vector<std::filesystem::path> damaged;
  if (!output.restart) {
    index = read_index(journal_);
    states = find_states(folder_, damaged);
    if (journal_.rest() == Journal::Rest::other_format)
      refuse_checkpoint(folder_, "another version of twinleap wrote this checkpoint",
                        "Resume it with that one");
    if (!index.job && (journal_.rest() > Journal::Rest::torn_frame || !states.empty()))
      refuse_checkpoint(folder_, "the checkpoint is damaged", "Restore it from a backup");
  }
  lock_->require_held();
  if (!states.empty()) index.seconds = std::max(index.seconds, states.front().header.seconds);
  std::optional<std::string> difference = index.job ? job_difference(*index.job, job) : std::nullopt;
  if (index.shard.index != output.shard.index || index.shard.count != output.shard.count)
    difference = "its shard";
  const bool same_job = !difference;
  const bool is_damaged = journal_.rest() == Journal::Rest::damage || !damaged.empty();

  if (output.resume && index.job) {
    if (difference)
      refuse_checkpoint(folder_, "this is the checkpoint of another job, which differs in " + *difference,
                        "Resume the job that wrote it");
    if (is_damaged)
      notices.warn(fmt::format("{}: part of the checkpoint is damaged, and that work is done again",
                               folder_.string()));
    for (const std::filesystem::path& path : damaged) ::unlink(path.c_str());
    take_over(std::move(index), states, origin, notices);
  } else {
    if (is_damaged)  // There is no telling how much work lies beyond the damage.
      refuse_checkpoint(folder_, "the checkpoint is damaged", "Continue from what is sound with --resume");
    if (index.seconds > 0) {
      const std::string cause = fmt::format("an unfinished run{} left {} of work here",
                                            same_job ? "" : " of another job", duration_text(index.seconds));
      if (index.seconds >= index.precious_after)
        refuse_checkpoint(folder_, cause, same_job ? "Continue it with --resume" : "Choose another output");
      notices.warn(fmt::format("{}: {}; without --resume it is discarded", folder_.string(), cause));
    }
    holds_work_ = false;
    remove_all_states(folder_);
    journal_.clear();
    journal_.append(job_frame(job, output.shard, std::min(interval_, always_precious_seconds)));
  }
  journal_.append(origin_frame(origin, attempt_));
}

void Checkpoint::take_over(JournalIndex index, const std::vector<SavedState>& states, const Origin& origin,
                           Notices& notices) {
  earlier_seconds_ = index.seconds;
  attempt_ = index.origins.empty() ? 0 : index.origins.rbegin()->first + 1;
  open_ = std::move(index.open);
  earlier_work_.finished = std::move(index.finished);

  bool set_aside = false;
  for (const SavedState& state : states) {
    const FrameHeader& batch = state.header;
    if (batch.journal_length > journal_.length() || !open_.leads_to(batch)) {
      ::unlink(state.path.c_str());  // It builds on frames that were lost.
    } else if (!is_covered(earlier_work_, {batch.first, batch.count})) {
      const Origin& saver = index.origins[batch.attempt];
      if (saver.backend == origin.backend && has_our_state_layout(saver.version))
        earlier_work_.under_way.push_back(state);
      else
        set_aside = true;
    }
  }
  for (const SavedState& state : earlier_work_.under_way) saved_.insert(state.header.first);
  journal_.drop_rest();
  holds_work_ = !earlier_work_.finished.empty() || !states.empty();

  const auto other = std::find_if(index.origins.begin(), index.origins.end(),
                                  [&](const auto& attempt) { return attempt.second != origin; });
  if (other != index.origins.end())
    notices.warn(
        fmt::format("{}: the checkpoint was made on {} and this run is on {}, so the last bits may differ "
                    "from an unbroken "
                    "run's{}",
                    folder_.string(), describe(other->second), describe(origin),
                    set_aside ? "; the members that were under way start again" : ""));
}

Checkpoint::~Checkpoint() {
  if (!holds_work_) discard();
}

void Checkpoint::sync() {
  if (synced_length_ != journal_.length()) journal_.file().sync();
  synced_length_ = journal_.length();
  if (last_sync_ == 0) {
    sync_folder(folder_);
    sync_folder(folder_of(folder_));
  }
  last_sync_ = age_.seconds();
}

std::optional<StoredBatch> Checkpoint::keep(Frame frame, bool in_haste) {
  const std::lock_guard lock(mutex_);
  if (lock_) lock_->require_held();
  FrameHeader& header = frame.header;
  if (!open_.leads_to(header)) throw Error(fmt::format("{}: part of a batch was not written", file().name()));
  header.seconds = earlier_seconds_ + age_.seconds();

  if (header.kind == FrameKind::state) {
    header.journal_length = journal_.length();
    if (!in_haste) sync();
    write_state(folder_, frame, in_haste);
    saved_.insert(header.first);
    holds_work_ = true;
    return {};
  }
  std::optional<StoredBatch> batch = open_.note(journal_.append(frame));
  if (batch && is_durable()) {
    holds_work_ = true;
    if (in_haste) return batch;
    // Rows must be safe before the states that they replace go. A short run never waits for the disk.
    const bool was_saved = saved_.erase(header.first) > 0;
    if (was_saved || age_.seconds() - last_sync_ >= interval_) sync();
    if (was_saved) remove_states_of(folder_, header);
  }
  return batch;
}

void Checkpoint::discard() {
  if (!is_durable()) return;
  if (lock_->is_held()) {
    remove_all_states(folder_);
    journal_ = Journal(File());  // NFS would keep an open file in the folder, under another name.
    ::unlink((folder_ / journal_name).c_str());
  }
  lock_.reset();
  folder_.clear();
}

void Checkpoint::become_shard(const std::filesystem::path& path) {
  file().sync();
  lock_->require_held();
  remove_all_states(folder_);  // Without their journal they would look like a damaged checkpoint.
  std::error_code error;
  std::filesystem::rename(folder_ / journal_name, path, error);
  if (error) throw Error(fmt::format("{}: cannot write: {}", path.string(), error.message()));
  discard();
  sync_folder(folder_of(path));
}

}  // namespace twinleap
