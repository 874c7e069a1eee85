#pragma once

#include <optional>

#include "checkpoint/frame.hpp"
#include "support/open_file.hpp"

namespace twinleap {

/// A frame in a journal.
struct FramePlace {
  FrameHeader header;
  std::uint64_t payload = 0;  ///< The payload's offset.
};

/// A file of checksummed frames that only grows, so that whatever ends a process leaves a valid beginning.
/// Any thread may read what has been appended; one at a time may append.
class Journal {
 public:
  explicit Journal(File file) : file_(std::move(file)) {}

  /// What follows the frames that `next` has returned.
  enum class Rest { nothing, torn_frame, damage, other_format, not_a_journal };

  /// The next frame from the file's start, if it is whole and sound. It then counts as appended.
  std::optional<FramePlace> next();
  Rest rest() const { return rest_; }
  /// Cuts off what `next` has not returned.
  void drop_rest() { file_.truncate(length_); }
  void clear();

  FramePlace append(const Frame& frame);

  std::uint64_t length() const { return length_; }
  const File& file() const { return file_; }

 private:
  bool pass_signature(std::uint64_t size);
  bool has_checksum(const FramePlace& place) const;

  File file_;
  std::uint64_t length_ = 0;
  Rest rest_ = Rest::nothing;
};

}  // namespace twinleap
