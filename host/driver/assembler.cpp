#include "driver/assembler.hpp"

#include <algorithm>
#include <queue>

#include "checkpoint/payload_reader.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

constexpr std::size_t piece_bytes = 4 << 20, merge_buffer_bytes = 16 << 20;

[[noreturn]] void refuse_layout(const File& journal) {
  throw Error(
      fmt::format("{}: its results do not have this job's columns\n"
                  "    Use the version of twinleap that wrote it.",
                  journal.name()));
}

/// For a value that cannot be, in a payload whose checksum may be yet to come.
[[noreturn]] void refuse_value(const File& journal, PayloadReader& reader) {
  reader.pass_rest();
  refuse_layout(journal);
}

/// Reads one run of points or late rows through a small buffer.
class PointCursor {
 public:
  PointCursor(const File& journal, const FramePlace& run, std::size_t width, std::size_t buffer_bytes)
      : journal_(journal),
        reader_(journal, run),
        members_{run.header.first, run.header.count},
        stride_(1 + width),
        buffer_size_(std::max<std::size_t>(buffer_bytes / sizeof(double) / stride_, 1) * stride_) {
    refill();
  }

  bool ended() const { return buffer_.empty(); }
  std::uint64_t member() const { return std::bit_cast<std::uint64_t>(buffer_[at_]); }
  [[noreturn]] void refuse() { refuse_value(journal_, reader_); }

  void move_point_to(Records& records) {
    if (member() - members_.first >= members_.count) refuse();
    records.member.push_back(member());
    records.values.insert(records.values.end(), buffer_.data() + at_ + 1, buffer_.data() + at_ + stride_);
    at_ += stride_;
    if (at_ == buffer_.size()) refill();
  }

 private:
  void refill() {
    buffer_.resize(std::min<std::uint64_t>(buffer_size_, reader_.bytes_left() / sizeof(double)));
    reader_.read(std::as_writable_bytes(std::span(buffer_)));
    at_ = 0;
  }

  const File& journal_;
  PayloadReader reader_;
  MemberRange members_;
  std::size_t stride_, buffer_size_, at_ = 0;
  std::vector<double> buffer_;
};

/// The rows of a batch's members that ended after its early rows were written.
class LateRows {
 public:
  LateRows(const File& journal, const std::vector<FramePlace>& runs, std::size_t columns)
      : columns_(columns) {
    for (const FramePlace& run : runs) {
      if (run.header.kind != FrameKind::late_rows) continue;
      if (run.header.length % ((columns + 2) * sizeof(double)) != 0) refuse_layout(journal);
      cursors_.emplace_back(journal, run, columns + 1, merge_buffer_bytes / runs.size());
    }
  }

  /// Pieces must come in order. A gap that stays is the caller's to notice.
  void fill_gaps(Rows& piece, std::size_t statuses) {
    for (PointCursor& cursor : cursors_)
      while (!cursor.ended() && cursor.member() < piece.first_member + piece.size()) {
        const std::uint64_t row = cursor.member() - piece.first_member;
        late_.member.clear();
        late_.values.clear();
        cursor.move_point_to(late_);
        const double status = late_.values.back();
        if (row >= piece.size() || !(status >= 0 && status < static_cast<double>(statuses))) cursor.refuse();
        for (std::size_t c = 0; c < columns_; ++c) piece.column(c)[row] = late_.values[c];
        piece.status[row] = static_cast<int>(status);
      }
  }

  /// Damage to a member's number can hide a row.
  void require_used_up() {
    for (PointCursor& cursor : cursors_)
      if (!cursor.ended()) cursor.refuse();
  }

 private:
  std::size_t columns_;
  std::vector<PointCursor> cursors_;
  Records late_;
};

}  // namespace

void Assembler::add(const File& journal, const StoredBatch& batch) {
  add_rows(journal, batch);
  for (std::size_t r = 0; r < model_.recordings.size(); ++r) add_points(journal, batch.runs, r);
}

void Assembler::add_rows(const File& journal, const StoredBatch& batch) {
  const FramePlace& place = batch.rows;
  const std::size_t columns = RowLayout(model_).columns, row_bytes = columns * sizeof(double) + sizeof(int);
  const std::uint64_t count = place.header.count, piece = std::max<std::size_t>(piece_bytes / row_bytes, 1);
  if (place.header.length != count * row_bytes) refuse_layout(journal);

  std::vector<std::uint64_t> starts;
  for (std::size_t c = 0; c <= columns; ++c) starts.push_back(c * count * sizeof(double));
  PayloadReader reader(journal, place, starts);
  LateRows late_rows(journal, batch.runs, columns);
  for (std::uint64_t at = 0; at < count; at += piece) {
    between_();
    rows_.first_member = place.header.first + at;
    rows_.status.resize(std::min(piece, count - at));
    rows_.values.resize(rows_.size() * columns);
    for (std::size_t c = 0; c < columns; ++c) reader.read(std::as_writable_bytes(rows_.column(c)), c);
    reader.read(std::as_writable_bytes(std::span(rows_.status)), columns);
    late_rows.fill_gaps(rows_, model_.statuses.size());
    for (const int status : rows_.status) {
      if (static_cast<std::size_t>(status) < model_.statuses.size()) continue;
      reader.pass_rest();
      late_rows.require_used_up();
      refuse_layout(journal);
    }
    summary_.add(rows_);
    if (writer_ != nullptr) writer_->write(rows_);
  }
  late_rows.require_used_up();
}

/// Each run is sorted by member and later runs hold later times, so a merge that prefers the earlier run
/// gives one order, however the run was sliced.
void Assembler::add_points(const File& journal, const std::vector<FramePlace>& runs, std::size_t recording) {
  const std::size_t width = 1 + model_.recordings[recording].columns.size();
  const std::size_t point_bytes = (1 + width) * sizeof(double);
  std::vector<PointCursor> cursors;
  using Head = std::pair<std::uint64_t, std::size_t>;  // A cursor's member, and its place.
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
  for (const FramePlace& run : runs) {
    if (run.header.kind != FrameKind::points || run.header.recording != recording || run.header.length == 0)
      continue;
    if (run.header.length % point_bytes != 0) refuse_layout(journal);
    summary_.add_points(recording, run.header.length / point_bytes);
    if (writer_ == nullptr) {
      PayloadReader(journal, run).pass_rest();
      continue;
    }
    cursors.emplace_back(journal, run, width, merge_buffer_bytes / runs.size());
    heads.emplace(cursors.back().member(), cursors.size() - 1);
  }

  Records records;
  const auto flush = [&] {
    between_();
    writer_->write(recording, records);
    records.member.clear();
    records.values.clear();
  };
  while (!heads.empty()) {
    const auto [member, place] = heads.top();
    heads.pop();
    PointCursor& cursor = cursors[place];
    while (!cursor.ended() && cursor.member() == member) {
      cursor.move_point_to(records);
      if (records.member.size() * point_bytes >= piece_bytes) flush();
    }
    if (!cursor.ended()) heads.emplace(cursor.member(), place);
  }
  if (!records.member.empty()) flush();
}

}  // namespace twinleap
