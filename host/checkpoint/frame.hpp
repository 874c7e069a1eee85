// The unit in which work is journalled and sent between ranks. docs/clusters.md gives the format.
#pragma once

#include <bit>
#include <cstring>
#include <string_view>

#include "backend/engine.hpp"

namespace twinleap {

/// A batch ends with `rows`. One whose last members outlast the others has `early_rows` with gaps for them,
/// `late_rows` as they end, and then `end`.
enum class FrameKind : std::uint32_t { job = 1, origin, points, rows, state, early_rows, late_rows, end };

struct FrameHeader {
  std::uint32_t checksum = 0;  ///< CRC-32 of the rest of the header, and the payload.
  FrameKind kind = FrameKind::job;
  std::uint64_t length = 0;   ///< Of the payload.
  std::uint32_t attempt = 0;  ///< The run, or resumption, that began the batch; with `first`, its identity.
  std::uint32_t recording = 0;
  std::uint64_t first = 0, count = 0;  ///< The batch's members.
  std::uint64_t runs = 0;            ///< The batch's frames of points, early and late rows before this frame.
  std::uint64_t journal_length = 0;  ///< Of a state: how much of the journal it builds on.
  double done = 0;                   ///< Of a state: the sum of its members' progress, or less.
  double seconds = 0;                ///< The time that all attempts together had run.
};
static_assert(sizeof(FrameHeader) == 72 && std::endian::native == std::endian::little);

struct Frame {
  FrameHeader header;
  std::vector<std::byte> payload;
};

template <class Plain>
std::span<const std::byte> bytes_of(const Plain& value) {
  return std::as_bytes(std::span(&value, 1));
}

inline std::vector<std::byte> text_bytes(std::string_view text) {
  const auto bytes = std::as_bytes(std::span(text));
  return {bytes.begin(), bytes.end()};
}

inline std::string bytes_text(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// CRC-32, continued from `crc`.
std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t crc = 0);
/// That of two runs of bytes, one after the other, from the checksum of each.
std::uint32_t joined_checksum(std::uint32_t first, std::uint32_t second, std::uint64_t second_length);
/// What a frame's checksum is continued from, over its payload.
std::uint32_t header_checksum(const FrameHeader& header);

/// The `batch.count` rows from `first_row` on: the columns, then the statuses. It keeps the header's kind.
Frame rows_frame(FrameHeader batch, const Rows& rows, std::size_t first_row = 0);
/// Those of `count` rows from `first_row` on that have ended, each as its member, its columns and its status.
Frame late_rows_frame(FrameHeader batch, const Rows& rows, std::size_t first_row, std::size_t count);
/// Point after point, sorted by member: the member, the time, the columns.
Frame points_frame(FrameHeader batch, std::size_t recording, const Records& records);

/// An engine's bytes, then the members that they hold and their number; none for the whole batch.
Frame state_frame(FrameHeader batch, std::vector<std::byte> saved, std::span<const std::uint64_t> listed);
/// Returns the members of such a frame, and leaves it the engine's bytes alone.
Roster take_roster(Frame& state);

}  // namespace twinleap
