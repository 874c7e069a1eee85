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
  std::vector<FramePlace> points;
  MemberRange members() const { return {rows.header.first, rows.header.count}; }
};

/// The points of the batches that have not finished.
class OpenBatches {
 public:
  /// Takes in a frame of points or rows; rows finish their batch.
  std::optional<StoredBatch> note(const FramePlace& place);
  /// Whether the points that came before this frame of a batch are all here.
  bool leads_to(const FrameHeader& header) const;

 private:
  std::map<std::pair<std::uint32_t, std::uint64_t>, std::vector<FramePlace>> points_;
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
