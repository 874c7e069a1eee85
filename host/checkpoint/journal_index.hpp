#pragma once

#include <map>
#include <optional>

#include "checkpoint/journal.hpp"
#include "twinleap/options.hpp"

namespace twinleap {

/// What computed some members.
struct Origin {
  std::string backend, target, version;
  bool operator==(const Origin&) const = default;
};

Frame origin_frame(const Origin& origin, std::uint32_t attempt);
std::string describe(const Origin& origin);

struct MemberRange {
  std::uint64_t first = 0, count = 0;
  std::uint64_t end() const { return first + count; }
};

MemberRange members_of(const Shard& shard, std::uint64_t members);

/// Where a finished batch lies in a journal.
struct StoredBatch {
  FramePlace rows;
  std::vector<FramePlace> runs;  ///< Points, and the late rows that fill the gaps of early ones.
  MemberRange members() const { return {rows.header.first, rows.header.count}; }
};

/// The frames of the batches that have not finished.
class OpenBatches {
 public:
  /// Takes in any frame of a batch but a state. Returns the batch when the frame finishes it.
  std::optional<StoredBatch> note(const FramePlace& place);
  /// Whether the frames that came before this one of a batch are all here.
  bool leads_to(const FrameHeader& header) const;

 private:
  std::map<std::pair<std::uint32_t, std::uint64_t>, std::vector<FramePlace>> runs_;
};

/// What a journal holds.
struct JournalIndex {
  std::optional<std::string> job;
  Shard shard;
  double precious_after = 0;  ///< With this many seconds of work, it is discarded only on request.
  double seconds = 0;
  std::map<std::uint32_t, Origin> origins;        ///< By attempt.
  std::map<std::uint64_t, StoredBatch> finished;  ///< By first member.
  OpenBatches open;
};

Frame job_frame(const std::string& job, const Shard& shard, double precious_after);
/// Reads as far as the journal is sound.
JournalIndex read_index(Journal& journal);

}  // namespace twinleap
