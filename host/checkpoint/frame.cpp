#include "checkpoint/frame.hpp"

#include <zlib.h>

#include <algorithm>
#include <numeric>

#include "twinleap/error.hpp"

namespace twinleap {
namespace {

void append_bytes(std::vector<std::byte>& to, std::span<const std::byte> bytes) {
  to.insert(to.end(), bytes.begin(), bytes.end());
}

}  // namespace

std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t crc) {
  if (bytes.empty()) return crc;  // zlib would start afresh on a null pointer.
  return crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::uint32_t joined_checksum(std::uint32_t first, std::uint32_t second, std::uint64_t second_length) {
  return crc32_combine(first, second, static_cast<z_off_t>(second_length));
}

std::uint32_t header_checksum(const FrameHeader& header) {
  return checksum(bytes_of(header).subspan(sizeof header.checksum));
}

Frame rows_frame(FrameHeader batch, const Rows& rows, std::size_t first_row) {
  Frame frame{batch};
  const std::size_t columns = rows.values.size() / rows.size();
  frame.payload.reserve(batch.count * (columns * sizeof(double) + sizeof(int)));
  for (std::size_t c = 0; c < columns; ++c)
    append_bytes(frame.payload, std::as_bytes(rows.column(c).subspan(first_row, batch.count)));
  append_bytes(frame.payload, std::as_bytes(std::span(rows.status).subspan(first_row, batch.count)));
  return frame;
}

Frame late_rows_frame(FrameHeader batch, const Rows& rows, std::size_t first_row, std::size_t count) {
  Frame frame{batch};
  frame.header.kind = FrameKind::late_rows;
  const std::size_t columns = rows.values.size() / rows.size();
  for (std::size_t i = first_row; i < first_row + count; ++i) {
    if (rows.status[i] == kernels::running) continue;
    append_bytes(frame.payload, bytes_of(rows.member(i)));
    for (std::size_t c = 0; c < columns; ++c) append_bytes(frame.payload, bytes_of(rows.column(c)[i]));
    append_bytes(frame.payload, bytes_of(static_cast<double>(rows.status[i])));
  }
  return frame;
}

Frame points_frame(FrameHeader batch, std::size_t recording, const Records& records) {
  Frame frame{batch};
  frame.header.kind = FrameKind::points;
  frame.header.recording = recording;

  std::vector<std::size_t> order(records.member.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return records.member[a] < records.member[b]; });

  const std::size_t width = records.values.size() / order.size();
  frame.payload.reserve(order.size() * (1 + width) * sizeof(double));
  for (const std::size_t i : order) {
    append_bytes(frame.payload, bytes_of(records.member[i]));
    append_bytes(frame.payload, std::as_bytes(std::span(records.values).subspan(i * width, width)));
  }
  return frame;
}

Frame state_frame(FrameHeader batch, std::vector<std::byte> saved, std::span<const std::uint64_t> listed) {
  Frame frame{batch, std::move(saved)};
  frame.header.kind = FrameKind::state;
  frame.payload.reserve(frame.payload.size() + listed.size_bytes() + sizeof(std::uint64_t));
  append_bytes(frame.payload, std::as_bytes(listed));
  append_bytes(frame.payload, bytes_of(std::uint64_t{listed.size()}));
  return frame;
}

Roster take_roster(Frame& state) {
  std::vector<std::byte>& bytes = state.payload;
  const auto take_last = [&](std::uint64_t count) {
    if (count > bytes.size() / sizeof(std::uint64_t))
      throw Error("the checkpoint has a state that names no members\n    Run again with --restart.");
    std::vector<std::uint64_t> numbers(count);
    const std::size_t rest = bytes.size() - count * sizeof(std::uint64_t);
    std::ranges::copy(std::span(bytes).subspan(rest), std::as_writable_bytes(std::span(numbers)).begin());
    bytes.resize(rest);
    return numbers;
  };
  const std::uint64_t listed = take_last(1).front();
  if (listed == 0) return {state.header.first, state.header.count};
  return {.listed = take_last(listed)};
}

}  // namespace twinleap
