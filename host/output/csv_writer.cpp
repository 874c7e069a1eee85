#include <algorithm>
#include <charconv>
#include <deque>

#include "output/csv_cells.hpp"
#include "output/csv_file.hpp"
#include "output/pending_file.hpp"
#include "output/result_writer.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

/// A column of text, as finished cells with their commas.
class TextCells {
 public:
  void add(std::string_view text) {
    cells_.push_back(text_cell(text) + ',');
    room_ = std::max(room_, cells_.back().size());
  }
  std::size_t room() const { return room_; }
  char* write(char* out, std::size_t i) const { return std::copy(cells_[i].begin(), cells_[i].end(), out); }

 private:
  std::vector<std::string> cells_;
  std::size_t room_ = 0;
};

std::vector<std::string> csv_row_names(const Model& model) {
  std::vector<std::string> names;
  for (const Label& label : model.ensemble.labels) names.push_back(label.name);
  for (const Input& input : model.ensemble.inputs) names.push_back(input.name);
  names.insert(names.end(), {"status", model.time_name});
  for (const Variable& variable : model.variables) names.push_back(variable.name);
  for (const Measure& measure : model.measures) names.push_back(measure.name);
  return names;
}

std::vector<std::string> csv_point_names(const Model& model, const Recording& recording) {
  std::vector<std::string> names{"member"};
  for (const Input& input : model.ensemble.inputs) names.push_back(input.name);
  names.push_back(model.time_name);
  for (const NamedFormula& column : recording.columns) names.push_back(column.name);
  return names;
}

class CsvWriter final : public ResultWriter {
 public:
  CsvWriter(const Model& model, const std::filesystem::path& path, int threads)
      : model_(model), main_(path, csv_row_names(model), threads) {
    for (const Recording& recording : model.recordings)
      recordings_.emplace_back(csv_recording_path(path, recording), csv_point_names(model, recording),
                               threads);
    for (const StatusName& status : model.statuses) statuses_.add(status.name);
    for (const Label& label : model.ensemble.labels) {
      TextCells& cells = labels_.emplace_back();
      for (const std::string& text : label.rows) cells.add(text);
    }
  }

  void write(const Rows& rows) override {
    const std::size_t numbers = model_.ensemble.inputs.size() + RowLayout(model_).roughness;
    std::size_t room = numbers * NumberCell::room + statuses_.room();
    for (const TextCells& cells : labels_) room += cells.room();
    main_.write_lines(rows.size(), room, [&](std::size_t begin, std::size_t end, char* out) {
      return format_rows(rows, begin, end, out);
    });
  }

  void write(std::size_t recording, const Records& records) override {
    const std::size_t width = 1 + model_.recordings[recording].columns.size();
    const std::size_t room = (1 + model_.ensemble.inputs.size() + width) * NumberCell::room;
    recordings_[recording].write_lines(records.member.size(), room,
                                       [&](std::size_t begin, std::size_t end, char* out) {
                                         return format_points(records, width, begin, end, out);
                                       });
  }

  std::vector<std::filesystem::path> commit() override {
    // All that a full disk can fail comes before the first rename.
    for (CsvFile& file : recordings_) file.close();
    main_.close();
    std::vector<std::filesystem::path> files(1);
    for (CsvFile& file : recordings_) files.push_back(file.commit());
    files.front() = main_.commit();
    return files;
  }

 private:
  char* format_inputs(std::uint64_t member, NumberCell* cells, char* out) const {
    for (const Input& input : model_.ensemble.inputs) out = (cells++)->write(out, input.value(member));
    return out;
  }

  char* format_rows(const Rows& rows, std::size_t begin, std::size_t end, char* out) const {
    std::vector<NumberCell> inputs(model_.ensemble.inputs.size()), values(RowLayout(model_).roughness);
    for (std::size_t i = begin; i < end; ++i) {
      const std::uint64_t member = rows.first_member + i;
      for (std::size_t l = 0; l < labels_.size(); ++l) {
        const Label& label = model_.ensemble.labels[l];
        out = labels_[l].write(out, member / label.stride % label.rows.size());
      }
      out = format_inputs(member, inputs.data(), out);
      out = statuses_.write(out, rows.status[i]);
      for (std::size_t c = 0; c < values.size(); ++c) out = values[c].write(out, rows.column(c)[i]);
      out[-1] = '\n';
    }
    return out;
  }

  char* format_points(const Records& records, std::size_t width, std::size_t begin, std::size_t end,
                      char* out) const {
    std::vector<NumberCell> inputs(model_.ensemble.inputs.size()), values(width);
    for (std::size_t i = begin; i < end; ++i) {
      out = std::to_chars(out, out + NumberCell::room - 1, records.member[i]).ptr;
      *out++ = ',';
      out = format_inputs(records.member[i], inputs.data(), out);
      for (std::size_t c = 0; c < width; ++c) out = values[c].write(out, records.values[i * width + c]);
      out[-1] = '\n';
    }
    return out;
  }

  const Model& model_;
  CsvFile main_;
  std::deque<CsvFile> recordings_;
  TextCells statuses_;
  std::vector<TextCells> labels_;
};

}  // namespace

std::filesystem::path csv_recording_path(const std::filesystem::path& result, const Recording& recording) {
  if (result == "/dev/null") return result;
  if (is_stream(result))
    throw InputError(
        fmt::format("{}: a stream holds one table, and this job also records a {}\n"
                    "    Write the result to a file.",
                    result.string(), recording.name));
  return std::filesystem::path(result).replace_extension(recording.name + ".csv");
}

std::unique_ptr<ResultWriter> make_csv_writer(const Model& model, const std::filesystem::path& path,
                                              int threads) {
  return std::make_unique<CsvWriter>(model, path, threads);
}

}  // namespace twinleap
