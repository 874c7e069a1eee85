#include "checkpoint/payload_reader.hpp"

#include <algorithm>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

PayloadReader::PayloadReader(const File& journal, const FramePlace& place,
                             const std::vector<std::uint64_t>& starts)
    : journal_(journal), place_(place), bytes_left_(place.header.length) {
  for (std::size_t i = 0; i < starts.size(); ++i)
    parts_.push_back({starts[i], starts[i], i + 1 < starts.size() ? starts[i + 1] : place.header.length});
}

void PayloadReader::read(std::span<std::byte> bytes, std::size_t part) {
  Part& chosen = parts_[part];
  journal_.read_at(place_.payload + chosen.next, bytes);
  chosen.crc = checksum(bytes, chosen.crc);
  chosen.next += bytes.size();
  bytes_left_ -= bytes.size();
  if (bytes_left_ == 0) check();
}

void PayloadReader::pass_rest() {
  constexpr std::uint64_t piece = 1 << 20;
  std::vector<std::byte> buffer;
  for (std::size_t i = 0; i < parts_.size(); ++i)
    while (parts_[i].next < parts_[i].end) {
      buffer.resize(std::min(piece, parts_[i].end - parts_[i].next));
      read(buffer, i);
    }
}

void PayloadReader::check() const {
  std::uint32_t crc = header_checksum(place_.header);
  for (const Part& part : parts_) crc = joined_checksum(crc, part.crc, part.end - part.start);
  if (crc == place_.header.checksum) return;
  throw Error(
      fmt::format("{}: the file was damaged while it was in use\n"
                  "    Check the disk, and that no other program writes this file.",
                  journal_.name()));
}

std::vector<std::byte> read_payload(const File& journal, const FramePlace& place) {
  std::vector<std::byte> bytes(place.header.length);
  PayloadReader(journal, place).read(bytes);
  return bytes;
}

}  // namespace twinleap
