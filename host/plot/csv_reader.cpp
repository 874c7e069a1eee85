#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <limits>
#include <unordered_map>

#include "output/stored_result.hpp"
#include "plot/names.hpp"
#include "plot/request.hpp"
#include "table/row_reader.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace plot {
namespace {

namespace fs = std::filesystem;

/// The rows of a CSV file as twinleap writes it, in bounded memory.
class CsvRows {
 public:
  explicit CsvRows(const fs::path& path) : file_(path, std::ios::binary) {
    read_more();
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    if (text_.starts_with(byte_order_mark))
      reader_ = RowReader::verbatim(reader_.rest().substr(byte_order_mark.size()), 1);
  }

  bool next() {
    for (;; read_more()) {
      RowReader ahead = reader_;
      const bool found = ahead.next(row_);
      if (ahead.rest().empty() && file_) continue;  // The row may go on in the next piece.
      reader_ = ahead;
      return found;
    }
  }

  const std::vector<TextCell>& cells() const { return row_.cells; }
  std::size_t line_number() const { return row_.line; }

 private:
  /// At least doubles what is unread, so that a long row is not split many times over.
  void read_more() {
    const std::size_t kept = reader_.rest().size(), wanted = std::max<std::size_t>(kept, 1 << 16);
    text_.erase(0, text_.size() - kept);
    text_.resize(kept + wanted);
    file_.read(text_.data() + kept, static_cast<std::streamsize>(wanted));
    text_.resize(kept + file_.gcount());
    reader_ = RowReader::verbatim(text_, reader_.next_line());
  }

  std::ifstream file_;
  std::string text_;
  RowReader reader_ = RowReader::verbatim({}, 1);
  TextRow row_;
};

std::vector<std::string> header_of(const fs::path& path) {
  std::vector<std::string> names;
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return names;
  CsvRows rows(path);
  if (rows.next())
    for (const TextCell& cell : rows.cells()) names.push_back(cell.text);
  return names;
}

/// Whether `points` was finished before the run that wrote `main` began.
bool is_older_than_run(const fs::path& points, const fs::path& main) {
  struct statx of_points {
  }, of_main{};
  if (::statx(AT_FDCWD, points.c_str(), 0, STATX_MTIME, &of_points) != 0 ||
      ::statx(AT_FDCWD, main.c_str(), 0, STATX_MTIME | STATX_BTIME, &of_main) != 0)
    return false;
  const auto moment = [](const statx_timestamp& time) { return std::pair(time.tv_sec, time.tv_nsec); };
  auto began = moment(of_main.stx_btime);
  // A copy that kept its dates was born after them. A run closes its files within moments of each other.
  if ((of_main.stx_mask & STATX_BTIME) == 0 || began > moment(of_main.stx_mtime))
    began = {of_main.stx_mtime.tv_sec - 10, 0};
  return moment(of_points.stx_mtime) < began;
}

/// Gathers one column, as numbers or as text.
class SeriesBuilder {
 public:
  explicit SeriesBuilder(bool is_text) : is_text_(is_text) {}

  /// False when the cell of a numeric column is no number.
  bool add(const std::string& text) {
    if (is_text_) {
      const auto [place, fresh] = places_.try_emplace(text, places_.size());
      if (fresh) series_.texts.push_back(place->first);
      series_.values.push_back(static_cast<double>(place->second));
      return true;
    }
    double value = std::numeric_limits<double>::quiet_NaN();
    const char* end = text.data() + text.size();
    const bool is_number = std::from_chars(text.data(), end, value).ptr == end;
    series_.values.push_back(value);
    return is_number;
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
        if (builders[i].add(rows.cells()[c].text)) continue;
        if (stored[c].role != Role::input) damaged(in_quotes(rows.cells()[c].text) + " is not a number");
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
    time_ = names[status + 1];
    StoredTable table;
    for (std::size_t c = 0; c < names.size(); ++c) {
      const Role role = c < status        ? Role::input
                        : c == status     ? Role::status
                        : c == status + 1 ? Role::time
                                          : Role::variable;
      const bool measures_began = c > 0 && table.columns.back().role == Role::measure;
      table.columns.push_back(
          {names[c], role == Role::variable && (measures_began || is_measure(names[c], names[status + 2]))
                         ? Role::measure
                         : role});
    }
    outline_.tables.push_back(std::move(table));
    paths_.push_back(path);
  }

  bool is_measure(const std::string& name, const std::string& first_variable) const {
    const std::string slope = "d" + first_variable + "_d";  // A sensitivity's first column is dx_dmu.
    if (!known_) return is_measure_name(name) || (name.starts_with(slope) && name != slope + time_);
    const StoredColumn* column = find_column(known_->tables.front(), name);
    return !column || column->role == Role::measure;  // What the job lacks was added to the file.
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
    if (!known_) table.doubt = doubt_of(table);
    outline_.tables.push_back(std::move(table));
    paths_.push_back(path_of(name));
  }

  std::string doubt_of(const StoredTable& recording) const {
    const StoredTable& members = outline_.tables.front();
    const auto inputs = names_with_role(recording, Role::input),
               all_inputs = names_with_role(members, Role::input);
    const bool has_other_columns = inputs.size() > all_inputs.size() ||
                                   !std::equal(inputs.rbegin(), inputs.rend(), all_inputs.rbegin()) ||
                                   !find_column(members, names_with_role(recording, Role::variable).front());
    const fs::path path = path_of(recording.name);
    if (!has_other_columns && !is_older_than_run(path, paths_.front())) return "";
    return fmt::format("{} {} than {}", path.string(), has_other_columns ? "has other columns" : "is older",
                       paths_.front().string());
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
