#pragma once

#include "checkpoint/journal.hpp"

namespace twinleap {

/// Reads a frame's payload in pieces, and checks the very bytes that it hands out: the file may have changed
/// since it was written or indexed. The read that completes a damaged payload throws Error.
class PayloadReader {
 public:
  /// The payload is cut into parts at the offsets `starts`, the first of which is 0. Each part is read from
  /// front to back, but the parts may take turns.
  PayloadReader(const File& journal, const FramePlace& place, const std::vector<std::uint64_t>& starts = {0});

  void read(std::span<std::byte> bytes, std::size_t part = 0);
  std::uint64_t bytes_left() const { return bytes_left_; }
  /// Checks the payload without waiting for the reads that are left. None may follow.
  void pass_rest();

 private:
  struct Part {
    std::uint64_t start = 0, next = 0, end = 0;
    std::uint32_t crc = 0;
  };

  void check() const;

  const File& journal_;
  FramePlace place_;
  std::vector<Part> parts_;
  std::uint64_t bytes_left_;
};

/// The whole of a payload, checked likewise.
std::vector<std::byte> read_payload(const File& journal, const FramePlace& place);

}  // namespace twinleap
