#pragma once

#include <limits>
#include <mutex>
#include <set>

#include "checkpoint/folder_lock.hpp"
#include "checkpoint/journal_index.hpp"
#include "checkpoint/state_files.hpp"
#include "support/notices.hpp"
#include "support/stopwatch.hpp"

namespace twinleap {

/// What earlier attempts leave to this one. No member is in two of these.
struct EarlierWork {
  std::map<std::uint64_t, StoredBatch> finished;
  std::vector<SavedState> under_way;
};

/// Where finished work waits for its turn to be written: a folder that outlives the process, with a journal
/// and the states of batches under way; or a nameless journal, when there is to be no resuming.
class Checkpoint {
 public:
  static constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();

  explicit Checkpoint(File scratch, std::uint64_t room = unlimited)
      : journal_(std::move(scratch)), room_(room) {}
  /// Locks the folder of `output.path`, and continues or clears it. Throws InputError, and leaves it as it
  /// is, when it is in use, or holds work that the output's flags do not say to continue or discard.
  Checkpoint(const Output& output, const std::string& job, const Origin& origin, Notices& notices);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  /// Removes the folder when it holds no work.
  ~Checkpoint();

  EarlierWork take_earlier_work() { return std::move(earlier_work_); }
  std::uint32_t attempt() const { return attempt_; }
  /// Infinite for a nameless journal.
  double interval() const { return interval_; }
  /// The bytes of finished batches that may wait for an earlier one, before its device waits too.
  std::uint64_t room() const { return room_; }
  bool is_durable() const { return !folder_.empty(); }
  bool holds_work() const { return is_durable() && holds_work_; }
  const std::filesystem::path& folder() const { return folder_; }
  const File& file() const { return journal_.file(); }

  /// Keeps a frame of a batch, from any thread. Returns the batch when the frame finishes it.
  std::optional<StoredBatch> keep(Frame frame, bool in_haste);

  /// The result is whole, so the folder can go.
  void discard();
  /// Makes the finished journal a shard, and discards the rest.
  void become_shard(const std::filesystem::path& path);

 private:
  void begin(const Output& output, const std::string& job, const Origin& origin, Notices& notices);
  void take_over(JournalIndex index, const std::vector<SavedState>& states, const Origin& origin,
                 Notices& notices);
  void sync();

  std::filesystem::path folder_;
  std::unique_ptr<FolderLock> lock_;
  Journal journal_;
  std::uint64_t room_ = unlimited;
  EarlierWork earlier_work_;
  std::uint32_t attempt_ = 0;
  double interval_ = std::numeric_limits<double>::infinity();
  double earlier_seconds_ = 0;
  Stopwatch age_;

  std::mutex mutex_;
  OpenBatches open_;
  std::set<std::uint64_t> saved_;  ///< The first members of the batches that have a state.
  double last_sync_ = 0;
  std::uint64_t synced_length_ = 0;
  bool holds_work_ = true;  ///< Until it is known not to.
};

}  // namespace twinleap
