#include "checkpoint/journal.hpp"

#include <algorithm>
#include <array>

#include "twinleap/error.hpp"

namespace twinleap {
namespace {

struct JournalSignature {
  std::array<char, 8> name{'T', 'W', 'I', 'N', 'L', 'E', 'A', 'P'};
  std::uint64_t format = 1;
};

}  // namespace

bool Journal::pass_signature(std::uint64_t size) {
  const JournalSignature ours;
  JournalSignature found;
  const auto room = std::as_writable_bytes(std::span(&found, 1));
  file_.read_at(0, room.first(std::min<std::uint64_t>(size, room.size())));
  if (found.name != ours.name)
    rest_ = Rest::not_a_journal;
  else if (found.format != ours.format)
    rest_ = Rest::other_format;
  else if (size < sizeof ours)
    rest_ = Rest::torn_frame;
  else
    length_ = sizeof ours;
  return length_ > 0;
}

bool Journal::has_checksum(const FramePlace& place) const {
  constexpr std::uint64_t piece = 1 << 20;
  std::vector<std::byte> buffer;
  std::uint32_t crc = header_checksum(place.header);
  for (std::uint64_t at = 0; at < place.header.length; at += piece) {
    buffer.resize(std::min(piece, place.header.length - at));
    file_.read_at(place.payload + at, buffer);
    crc = checksum(buffer, crc);
  }
  return crc == place.header.checksum;
}

std::optional<FramePlace> Journal::next() {
  const std::uint64_t size = file_.size();
  if (length_ == 0 && !pass_signature(size)) return {};
  rest_ = size == length_ ? Rest::nothing : Rest::torn_frame;
  FramePlace place{{}, length_ + sizeof(FrameHeader)};
  if (place.payload > size) return {};
  file_.read_at(length_, std::as_writable_bytes(std::span(&place.header, 1)));
  if (place.header.length > size - place.payload) return {};
  if (!has_checksum(place)) {
    rest_ = Rest::damage;
    return {};
  }
  length_ = place.payload + place.header.length;
  return place;
}

void Journal::clear() {
  length_ = 0;
  rest_ = Rest::nothing;
  drop_rest();
}

FramePlace Journal::append(const Frame& frame) {
  if (length_ == 0) {
    file_.write_at(0, bytes_of(JournalSignature{}));
    length_ = sizeof(JournalSignature);
  }
  FramePlace place{frame.header, length_ + sizeof(FrameHeader)};
  place.header.length = frame.payload.size();
  place.header.checksum = checksum(frame.payload, header_checksum(place.header));
  try {
    file_.write_at(length_, bytes_of(place.header));
    file_.write_at(place.payload, frame.payload);
  } catch (const Error&) {
    drop_rest();  // A smaller frame may still fit, and must not be followed by the stump of this one.
    throw;
  }
  length_ = place.payload + frame.payload.size();
  return place;
}

}  // namespace twinleap
