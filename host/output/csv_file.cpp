#include "output/csv_file.hpp"

#include <algorithm>
#include <utility>

#include "output/csv_cells.hpp"

namespace twinleap {
namespace {

/// Of room for text. Less than the smallest is not worth a thread.
constexpr std::size_t smallest_csv_block = 128 << 10, largest_csv_block = 1 << 20;
constexpr std::size_t csv_sync_bytes = 16 << 20;

}  // namespace

CsvFile::CsvFile(const std::filesystem::path& path, const std::vector<std::string>& names, int threads)
    : pending_(path),
      file_(pending_.open()),
      formatted_(std::max(threads, 1)),
      being_written_(formatted_.size()) {
  // Not written yet: a stream must stay empty when the input turns out to be bad.
  for (const std::string& name : names) header_ += text_cell(name) + ',';
  header_.back() = '\n';
}

void CsvFile::write_lines(std::size_t lines, std::size_t line_room, const Format& format) {
  const std::size_t round = formatted_.size() * std::max<std::size_t>(largest_csv_block / line_room, 1);
  for (std::size_t begin = 0; begin < lines; begin += round) {
    format_round(begin, std::min(lines, begin + round), line_room, format);
    finish_writing();
    formatted_.swap(being_written_);
    writing_ = std::async(std::launch::async, [this] {
      for (Block& block : being_written_) write({block.room.data(), std::exchange(block.length, 0)});
    });
  }
}

void CsvFile::format_round(std::size_t begin, std::size_t end, std::size_t line_room, const Format& format) {
  const std::size_t even_share = (end - begin + formatted_.size() - 1) / formatted_.size();
  const std::size_t share = std::max(even_share, smallest_csv_block / line_room);
  std::vector<std::future<void>> tasks;
  for (std::size_t first = begin; first < end; first += share) {
    const auto task = [&, &block = formatted_[tasks.size()], first, last = std::min(end, first + share)] {
      block.room.resize(std::max(block.room.size(), (last - first) * line_room));
      block.length = format(first, last, block.room.data()) - block.room.data();
    };
    tasks.push_back(std::async(tasks.empty() ? std::launch::deferred : std::launch::async, task));
  }
  for (std::future<void>& task : tasks) task.get();
}

void CsvFile::finish_writing() {
  if (writing_.valid()) writing_.get();
  write(std::exchange(header_, {}));
}

void CsvFile::write(std::span<const char> text) {
  file_.write(std::as_bytes(text));
  unsynced_ += text.size();
  if (unsynced_ < csv_sync_bytes) return;
  file_.begin_sync();
  unsynced_ = 0;
}

void CsvFile::close() {
  finish_writing();
  file_.sync();
  file_.close();
}

const std::filesystem::path& CsvFile::commit() {
  pending_.commit();
  return pending_.destination();
}

}  // namespace twinleap
