#include "checkpoint/frame.hpp"

#include <zlib.h>

#include <algorithm>
#include <numeric>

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

Frame rows_frame(FrameHeader batch, const Rows& rows) {
  Frame frame{batch};
  frame.header.kind = FrameKind::rows;
  frame.payload.reserve(rows.values.size() * sizeof(double) + rows.size() * sizeof(int));
  append_bytes(frame.payload, std::as_bytes(std::span(rows.values)));
  append_bytes(frame.payload, std::as_bytes(std::span(rows.status)));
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

}  // namespace twinleap
