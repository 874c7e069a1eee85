#include "driver/held_batches.hpp"

#include <algorithm>

namespace twinleap {
namespace {

/// Points are submitted when this many have gathered, so that few runs are left to merge.
constexpr std::size_t gathered_point_bytes = 4 << 20;

/// The part of `kept` that lies among `count` places from `first`.
Places kept_among(Places kept, std::size_t first, std::size_t count) {
  return {std::ranges::lower_bound(kept, first), std::ranges::lower_bound(kept, first + count)};
}

std::size_t gathered_bytes(const std::vector<Records>& points) {
  std::size_t bytes = 0;
  for (const Records& records : points) bytes += records.values.size() * sizeof(double);
  return bytes;
}

/// A frame to be made from some of an engine's rows.
struct Parcel {
  FrameHeader header;
  std::size_t first_row = 0, rows = 0;

  Frame filled_from(const Rows& all) const {
    if (header.kind == FrameKind::end) return {header};
    if (header.kind == FrameKind::late_rows) return late_rows_frame(header, all, first_row, rows);
    return rows_frame(header, all, first_row);
  }
};

}  // namespace

double HeldBatches::age_of_oldest() const {
  double seconds = 0;
  for (const auto& [first, batch] : batches_) seconds = std::max(seconds, batch.age.seconds());
  return seconds;
}

Rows HeldBatches::look() {
  await_delivery();
  return engine_.finish().get();
}

std::size_t HeldBatches::begin(FrameHeader batch) {
  const std::vector<std::uint32_t> kept = make_room();
  batch.count = engine_.start(batch.first, batch.count, kept);
  admit(batch, {batch.first, batch.count}, kept);
  return batch.count;
}

void HeldBatches::restore(Frame state) {
  const Roster members = take_roster(state);
  const std::vector<std::uint32_t> kept = make_room();
  engine_.restore(members, state.payload, kept);
  admit(state.header, members, kept);
}

void HeldBatches::retire_finished() {
  const std::vector<std::uint32_t> kept = engine_.running();
  const auto is_finished = [&](const auto& entry) {
    return kept_among(kept, entry.second.first_place, entry.second.places).empty();
  };
  if (std::ranges::none_of(batches_, is_finished)) return;
  send_rows(kept);
  if (!kept.empty()) engine_.start(0, 0, kept);
  members_ = members_.refilled(kept, {});
}

/// Returns the places to keep.
std::vector<std::uint32_t> HeldBatches::make_room() {
  if (batches_.empty()) return {};
  std::vector<std::uint32_t> kept = engine_.running();
  send_rows(kept);
  return kept;
}

void HeldBatches::admit(const FrameHeader& batch, const Roster& members, Places kept) {
  members_ = members_.refilled(kept, members);
  batches_[batch.first] = {batch, kept.size(), members.size(), !members.listed.empty()};
}

/// It also gives each batch the places that it will have once only `kept` are left.
void HeldBatches::send_rows(Places kept) {
  std::vector<Parcel> parcels;
  for (auto& entry : batches_) {
    Held& batch = entry.second;
    const auto add_parcel = [&](FrameKind kind) {
      parcels.push_back({batch.header, batch.first_place, batch.places});
      parcels.back().header.kind = kind;
      ++batch.header.runs;
    };
    const Places live = kept_among(kept, batch.first_place, batch.places);
    if (live.empty()) send_points(batch);
    if (!batch.has_early_rows) {
      add_parcel(live.empty() ? FrameKind::rows : FrameKind::early_rows);
    } else {
      if (live.size() < batch.places) add_parcel(FrameKind::late_rows);
      if (live.empty()) add_parcel(FrameKind::end);
    }
    batch.has_early_rows = true;
    batch.first_place = live.begin() - kept.begin();
    batch.places = live.size();
  }
  std::erase_if(batches_, [](const auto& entry) { return entry.second.places == 0; });
  if (parcels.empty()) return;

  std::future<Rows> coming = engine_.finish();
  await_delivery();
  delivery_ = std::async(std::launch::async,
                         [this, parcels = std::move(parcels), coming = std::move(coming)]() mutable {
                           try {
                             std::vector<Frame> frames;
                             {
                               const Rows rows = coming.get();
                               on_rows_(rows);
                               for (const Parcel& parcel : parcels)
                                 frames.push_back(parcel.filled_from(rows));
                             }
                             for (Frame& frame : frames) dispatcher_.submit(std::move(frame));
                           } catch (...) {
                             dispatcher_.fail(std::current_exception());
                           }
                         });
}

void HeldBatches::gather(const std::vector<Records>& records) {
  if (records.empty()) return;
  for (std::size_t r = 0; r < records.size(); ++r) {
    const auto& [members, values] = records[r];
    if (members.empty()) continue;
    const std::size_t width = values.size() / members.size();
    for (std::size_t i = 0, end = 0; i < members.size(); i = end) {
      Held& batch = std::prev(batches_.upper_bound(members[i]))->second;
      while (end < members.size() && members[end] - batch.header.first < batch.header.count) ++end;
      batch.points.resize(records.size());
      Records& points = batch.points[r];
      points.member.insert(points.member.end(), members.data() + i, members.data() + end);
      points.values.insert(points.values.end(), values.data() + i * width, values.data() + end * width);
    }
  }
  const auto bytes_in = [](const auto& entry) { return gathered_bytes(entry.second.points); };
  std::size_t bytes = 0;
  for (const auto& entry : batches_) bytes += bytes_in(entry);
  while (bytes >= gathered_point_bytes) {
    const auto fullest = std::ranges::max_element(batches_, {}, bytes_in);
    bytes -= bytes_in(*fullest);
    send_points(fullest->second);
  }
}

void HeldBatches::send_points(Held& batch) {
  for (std::size_t r = 0; r < batch.points.size(); ++r) {
    if (batch.points[r].member.empty()) continue;
    submit(points_frame(batch.header, r, batch.points[r]));
    ++batch.header.runs;
  }
  batch.points.clear();
}

void HeldBatches::save(double seconds, double done) {
  std::vector<Held*> due;
  for (auto& [first, batch] : batches_)
    if (batch.since_save.seconds() >= seconds) due.push_back(&batch);
  for (Held* batch : due) send_points(*batch);  // first, so that the journal waits for the disk only once
  for (Held* batch : due) {
    std::span<const std::uint64_t> listed;
    if (batch->has_early_rows) listed = std::span(members_.listed).subspan(batch->first_place, batch->places);
    Frame state = state_frame(batch->header, engine_.save(batch->first_place, batch->places), listed);
    // The engine gives only a sum, so this is what is certain.
    state.header.done = static_cast<double>(batch->header.count - batch->places) +
                        std::max(0.0, done - static_cast<double>(places() - batch->places));
    submit(std::move(state));
  }
  for (Held* batch : due) batch->since_save = {};
}

/// A batch's frames must reach the journal in order.
void HeldBatches::submit(Frame frame) {
  await_delivery();
  dispatcher_.submit(std::move(frame));
}

void HeldBatches::await_delivery() {
  if (delivery_.valid()) delivery_.get();
}

}  // namespace twinleap
