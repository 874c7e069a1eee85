#include "output/memory_writer.hpp"

#include <unistd.h>

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

void require_room_for_rows(const Model& model) {
  const double columns = static_cast<double>(model.ensemble.inputs.size() + RowLayout(model).columns);
  const double needed = static_cast<double>(model.ensemble.size) * columns * sizeof(double);
  const double memory = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  if (needed > memory)
    throw InputError(
        fmt::format("the result of {} members needs {:.0f} GB, and this machine has {:.0f} GB\n"
                    "    Write it to a file.",
                    model.ensemble.size, needed / 1e9, memory / 1e9));
}

Column input_column(const Input& input, std::uint64_t size, std::uint64_t stride) {
  Column column{input.name, std::vector<double>(size)};
  for (std::uint64_t i = 0; i < size; ++i) column.values[i] = input.value(i * stride);
  return column;
}

std::vector<ResultDimension> result_dimensions(const Ensemble& ensemble) {
  std::vector<ResultDimension> dimensions;
  dimensions.reserve(ensemble.dimensions.size());
  for (const Dimension& dimension : ensemble.dimensions)
    dimensions.push_back({dimension.name, dimension.size});
  for (const Input& input : ensemble.inputs) {
    if (input.dimension < 0) continue;
    ResultDimension& dimension = dimensions[input.dimension];
    dimension.coordinates.push_back(input_column(input, dimension.size, input.stride));
  }
  for (const Label& label : ensemble.labels)
    dimensions[label.dimension].labels.push_back({label.name, label.rows});
  return dimensions;
}

class MemoryWriter final : public ResultWriter {
 public:
  MemoryWriter(const Model& model, Result& result) : model_(model), result_(result) {
    require_room_for_rows(model);
    result.job = model.resolved_job;
    result.dimensions = result_dimensions(model.ensemble);
    for (const StatusName& status : model.statuses) result.status_names.push_back(status.name);

    result.columns.push_back({model.time_name});
    for (const Variable& variable : model.variables) result.columns.push_back({variable.name});
    for (const Measure& measure : model.measures) result.columns.push_back({measure.name});
    for (Column& column : result.columns) column.values.reserve(model.ensemble.size);
    result.status.reserve(model.ensemble.size);

    for (const Recording& recording : model.recordings) {
      Points points{recording.name, {}, {{model.time_name}}};
      for (const NamedFormula& column : recording.columns) points.columns.push_back({column.name});
      result.recordings.push_back(std::move(points));
    }
  }

  void write(const Rows& rows) override {
    result_.status.insert(result_.status.end(), rows.status.begin(), rows.status.end());
    for (std::size_t c = 0; c < result_.columns.size(); ++c) {
      std::vector<double>& values = result_.columns[c].values;
      values.insert(values.end(), rows.column(c).begin(), rows.column(c).end());
    }
  }

  void write(std::size_t recording, const Records& records) override {
    Points& points = result_.recordings[recording];
    points.member.insert(points.member.end(), records.member.begin(), records.member.end());
    for (auto value = records.values.begin(); value != records.values.end();)
      for (Column& column : points.columns) column.values.push_back(*value++);
  }

  std::vector<std::filesystem::path> commit() override {
    for (const Input& input : model_.ensemble.inputs)
      result_.inputs.push_back(input_column(input, model_.ensemble.size, 1));
    return {};
  }

 private:
  const Model& model_;
  Result& result_;
};

}  // namespace

std::unique_ptr<ResultWriter> make_memory_writer(const Model& model, Result& result) {
  return std::make_unique<MemoryWriter>(model, result);
}

const std::vector<double>& Result::operator[](std::string_view name) const {
  std::vector<std::string_view> names;
  for (const std::vector<Column>* group : {&inputs, &columns})
    for (const Column& column : *group) {
      if (column.name == name) return column.values;
      names.push_back(column.name);
    }
  throw InputError(
      fmt::format("the result has no column '{}'\n    Its columns are {}.", name, fmt::join(names, ", ")));
}

}  // namespace twinleap
