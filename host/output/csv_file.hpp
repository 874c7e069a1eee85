#pragma once

#include <functional>
#include <future>
#include <string>
#include <vector>

#include "output/pending_file.hpp"

namespace twinleap {

/// One CSV file. Threads format its lines in blocks, while another writes the blocks before those.
class CsvFile {
 public:
  CsvFile(const std::filesystem::path& path, const std::vector<std::string>& names, int threads);

  /// Writes the lines from `begin` to `end` at `out`, and returns their end.
  using Format = std::function<char*(std::size_t begin, std::size_t end, char* out)>;
  /// A line takes at most `line_room` bytes. A failed write may be reported by the next call, or by close.
  void write_lines(std::size_t lines, std::size_t line_room, const Format& format);

  void close();
  const std::filesystem::path& commit();

 private:
  struct Block {
    std::vector<char> room;
    std::size_t length = 0;
  };

  void format_round(std::size_t begin, std::size_t end, std::size_t line_room, const Format& format);
  void finish_writing();
  void write(std::span<const char> text);

  PendingFile pending_;
  File file_;
  std::string header_;
  std::size_t unsynced_ = 0;
  std::vector<Block> formatted_, being_written_;  ///< A block for each thread.
  std::future<void> writing_;                     ///< Last, so that it ends before what it uses.
};

}  // namespace twinleap
