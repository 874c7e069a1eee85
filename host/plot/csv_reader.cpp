#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <unordered_map>

#include "plot/names.hpp"
#include "plot/stored_result.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace plot {
namespace {

namespace fs = std::filesystem;

/// The rows of a CSV file as twinleap writes it, in bounded memory.
class CsvRows {
 public:
  explicit CsvRows(const fs::path& path) : file_(path, std::ios::binary) {}

  bool next() {
    do {
      if (!std::getline(file_, line_)) return false;
      ++number_;
    } while (line_.empty() || line_ == "\r");
    if (number_ == 1 && line_.starts_with("\xef\xbb\xbf")) line_.erase(0, 3);
    if (line_.find('"') != line_.npos) complete_quotes();
    if (line_.ends_with('\r')) line_.pop_back();
    split();
    return true;
  }

  const std::vector<std::string_view>& cells() const { return cells_; }
  std::size_t line_number() const { return number_; }

  std::string text(std::size_t cell) const {
    const std::string_view raw = cells_[cell];
    if (raw.size() < 2 || raw.front() != '"') return std::string(raw);
    std::string plain;
    for (std::size_t i = 1; i + 1 < raw.size(); i += raw[i] == '"' ? 2 : 1) plain += raw[i];
    return plain;
  }

 private:
  void complete_quotes() {
    auto quotes = std::count(line_.begin(), line_.end(), '"');
    for (std::string more; quotes % 2 == 1 && std::getline(file_, more); ++number_) {
      quotes += std::count(more.begin(), more.end(), '"');
      line_ += '\n' + more;
    }
  }

  void split() {
    cells_.clear();
    for (std::string_view rest = line_;;) {
      std::size_t end = 0;
      for (bool quoted = rest.starts_with('"'); quoted && ++end < rest.size();)
        if (rest[end] == '"') quoted = ++end < rest.size() && rest[end] == '"';
      end = rest.find(',', end);
      cells_.push_back(rest.substr(0, end));
      if (end == rest.npos) return;
      rest.remove_prefix(end + 1);
    }
  }

  std::ifstream file_;
  std::string line_;
  std::vector<std::string_view> cells_;
  std::size_t number_ = 0;
};

std::vector<std::string> header_of(const fs::path& path) {
  std::vector<std::string> names;
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return names;
  CsvRows rows(path);
  if (rows.next())
    for (std::size_t c = 0; c < rows.cells().size(); ++c) names.push_back(rows.text(c));
  return names;
}

/// Gathers one column, as numbers or as text.
class SeriesBuilder {
 public:
  explicit SeriesBuilder(bool is_text) : is_text_(is_text) {}

  /// False when the cell of a numeric column is no number.
  bool add(const CsvRows& rows, std::size_t cell) {
    if (is_text_) {
      const auto [place, fresh] = places_.try_emplace(rows.text(cell), places_.size());
      if (fresh) series_.texts.push_back(place->first);
      series_.values.push_back(static_cast<double>(place->second));
      return true;
    }
    const std::string_view text = rows.cells()[cell];
    double value = std::numeric_limits<double>::quiet_NaN();
    const char* end = std::from_chars(text.begin(), text.end(), value).ptr;
    series_.values.push_back(value);
    return end == text.end();
  }

  Series take() { return std::move(series_); }

 private:
  bool is_text_;
  Series series_;
  std::unordered_map<std::string, std::size_t> places_;
};

class CsvResult final : public StoredResult {
 public:
  CsvResult(const fs::path& path, const Outline* known) : known_(known) {
    outline_.failures = known ? known->failures : usual_failures();
    if (known) outline_.job = known->job;
    add_members(path);
    if (!known) {
      for (const char* name : {"section", "trajectory"}) add_recording(name);
      return;
    }
    for (std::size_t t = 1; t < known->tables.size(); ++t) add_recording(known->tables[t].name);
  }

  const Outline& outline() const override { return outline_; }

  std::vector<Series> read(std::size_t table, const std::vector<std::size_t>& columns) const override {
    const auto& stored = outline_.tables[table].columns;
    std::vector<bool> is_text(stored.size());
    for (const std::size_t c : columns) is_text[c] = stored[c].role == Role::status;
    std::vector<Series> all;
    while (!try_to_read(table, columns, is_text, all)) continue;
    return all;
  }

 private:
  /// Fails when an input proves to be text, and marks it so.
  bool try_to_read(std::size_t table, const std::vector<std::size_t>& columns, std::vector<bool>& is_text,
                   std::vector<Series>& all) const {
    const auto& stored = outline_.tables[table].columns;
    std::vector<SeriesBuilder> builders;
    builders.reserve(columns.size());
    for (const std::size_t c : columns) builders.emplace_back(is_text[c]);
    CsvRows rows(paths_[table]);
    const auto damaged = [&](const std::string& cause) {
      refuse(fmt::format("{}:{}", paths_[table].string(), rows.line_number()), cause,
             "the file was cut short or edited; plot it as twinleap wrote it");
    };
    for (rows.next(); rows.next();) {
      if (rows.cells().size() != stored.size())
        damaged(fmt::format("{} cells under a header of {}", rows.cells().size(), stored.size()));
      for (std::size_t i = 0; i < columns.size(); ++i) {
        const std::size_t c = columns[i];
        if (builders[i].add(rows, c)) continue;
        if (stored[c].role != Role::input) damaged(in_quotes(rows.cells()[c]) + " is not a number");
        is_text[c] = true;
        return false;
      }
    }
    for (auto& builder : builders) all.push_back(builder.take());
    return true;
  }

  void add_members(const fs::path& path) {
    const auto names = header_of(path);
    const std::size_t status = std::find(names.begin(), names.end(), "status") - names.begin();
    if (status + 2 >= names.size())
      refuse(path.string(), "this is not a result: its header lacks 'status', the time or the variables",
             "give the main file of a run; choose a section or a trajectory beside it with --recording");
    StoredTable table;
    for (std::size_t c = 0; c < names.size(); ++c) {
      const Role role = c < status        ? Role::input
                        : c == status     ? Role::status
                        : c == status + 1 ? Role::time
                                          : Role::variable;
      const bool measures_began = c > 0 && table.columns.back().role == Role::measure;
      table.columns.push_back({names[c], role == Role::variable && (measures_began || is_measure(names[c]))
                                             ? Role::measure
                                             : role});
    }
    time_ = names[status + 1];
    outline_.tables.push_back(std::move(table));
    paths_.push_back(path);
  }

  bool is_measure(const std::string& name) const {
    if (!known_) return is_measure_name(name);
    const auto& columns = known_->tables.front().columns;
    return std::any_of(columns.begin(), columns.end(), [&](const auto& column) {
      return column.name == name && column.role == Role::measure;
    });
  }

  fs::path path_of(const std::string& recording) const {
    return fs::path(paths_.front()).replace_extension(recording + ".csv");
  }

  void add_recording(const std::string& name) {
    const auto names = header_of(path_of(name));
    const std::size_t time = std::find(names.begin(), names.end(), time_) - names.begin();
    if (time + 1 >= names.size() || names[0] != "member") return;
    StoredTable table{name, {{names[0], Role::member}}};
    for (std::size_t c = 1; c < names.size(); ++c)
      table.columns.push_back({names[c], c < time ? Role::input : c == time ? Role::time : Role::variable});
    outline_.tables.push_back(std::move(table));
    paths_.push_back(path_of(name));
  }

  const Outline* known_;
  Outline outline_;
  std::vector<fs::path> paths_;  ///< Of each table.
  std::string time_;
};

}  // namespace
}  // namespace plot

std::unique_ptr<StoredResult> open_csv_result(const std::filesystem::path& path, const Outline* known) {
  return std::make_unique<plot::CsvResult>(path, known);
}

}  // namespace twinleap
