#include "checkpoint/journal_index.hpp"

#include <algorithm>
#include <sstream>

#include "checkpoint/payload_reader.hpp"
#include "support/interruption.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

Origin parse_origin(const std::string& text) {
  Origin origin;
  std::istringstream lines(text);
  std::getline(lines, origin.backend);
  std::getline(lines, origin.version);
  std::getline(lines, origin.target, '\0');
  return origin;
}

}  // namespace

Frame origin_frame(const Origin& origin, std::uint32_t attempt) {
  return {{.kind = FrameKind::origin, .attempt = attempt},
          text_bytes(fmt::format("{}\n{}\n{}", origin.backend, origin.version, origin.target))};
}

std::string describe(const Origin& origin) {
  return fmt::format("'{}' (twinleap {})", origin.target, origin.version);
}

Frame job_frame(const std::string& job, const Shard& shard, double precious_after) {
  return {{.kind = FrameKind::job, .first = shard.index, .count = shard.count, .seconds = precious_after},
          text_bytes(job)};
}

MemberRange members_of(const Shard& shard, std::uint64_t members) {
  if (shard.count == 0) return {0, members};
  const std::uint64_t each = members / shard.count, larger = members % shard.count, before = shard.index - 1;
  return {before * each + std::min(before, larger), each + (before < larger ? 1 : 0)};
}

bool OpenBatches::leads_to(const FrameHeader& header) const {
  const auto found = runs_.find({header.attempt, header.first});
  return header.runs <= (found == runs_.end() ? 0 : found->second.size());
}

std::optional<StoredBatch> OpenBatches::note(const FramePlace& place) {
  const FrameHeader& header = place.header;
  const auto entry = runs_.try_emplace({header.attempt, header.first}).first;
  // A resumed batch makes again the frames that came after its saved state.
  entry->second.resize(header.runs);
  if (header.kind != FrameKind::rows && header.kind != FrameKind::end) {
    entry->second.push_back(place);
    return {};
  }
  StoredBatch batch{place, std::move(runs_.extract(entry).mapped())};
  const auto early = std::ranges::find(batch.runs, FrameKind::early_rows,
                                       [](const FramePlace& run) { return run.header.kind; });
  if (early != batch.runs.end()) {
    batch.rows = *early;
    batch.runs.erase(early);
  }
  return batch;
}

JournalIndex read_index(Journal& journal) {
  JournalIndex index;
  while (const std::optional<FramePlace> place = journal.next()) {
    const FrameHeader& header = place->header;
    if (header.kind == FrameKind::job) {
      index.job = bytes_text(read_payload(journal.file(), *place));
      index.shard = {header.first, header.count};
      index.precious_after = header.seconds;
    } else if (header.kind == FrameKind::origin) {
      index.origins[header.attempt] = parse_origin(bytes_text(read_payload(journal.file(), *place)));
    } else if (index.open.leads_to(header)) {
      index.seconds = std::max(index.seconds, header.seconds);
      if (auto batch = index.open.note(*place)) index.finished[header.first] = std::move(*batch);
    }
    interruption_point();
  }
  return index;
}

}  // namespace twinleap
