#include "output/result_arrays.hpp"

#include <set>

#include "text/format.hpp"

namespace twinleap {
namespace {

using ColumnNames = std::set<std::string>;

template <class Named>
void add_names(ColumnNames& names, const std::vector<Named>& items) {
  for (const Named& item : items) names.insert(item.name);
}

ColumnNames names_in_result(const Model& model) {
  ColumnNames names{"status", "member", "point", model.time_name};
  add_names(names, model.ensemble.dimensions);
  add_names(names, model.ensemble.inputs);
  add_names(names, model.ensemble.labels);
  add_names(names, model.variables);
  add_names(names, model.measures);
  add_names(names, model.recordings);
  for (const Recording& recording : model.recordings) add_names(names, recording.columns);
  return names;
}

std::vector<ResultArray> arrays_among(const Model& model, const ColumnNames& columns) {
  const ColumnNames taken = names_in_result(model);
  ColumnNames arrays_named;
  add_names(arrays_named, model.arrays);
  std::vector<ResultArray> arrays;
  for (const IndexedArray& candidate : model.arrays) {
    const auto same_name = [&](const ResultArray& other) { return other.name == candidate.name; };
    if (element_count(candidate.shape) > static_cast<double>(columns.size()) ||
        taken.contains(candidate.name) || std::any_of(arrays.begin(), arrays.end(), same_name))
      continue;
    ResultArray array{.name = candidate.name, .columns = candidate.element_names()};
    const auto is_column = [&](const std::string& name) { return columns.contains(name); };
    if (!std::all_of(array.columns.begin(), array.columns.end(), is_column)) continue;
    for (const Index& index : candidate.shape) {
      std::string name = index.name.empty() ? fmt::format("index_of_{}", index.size) : index.name;
      while (taken.contains(name) || arrays_named.contains(name) ||
             std::count(array.dimensions.begin(), array.dimensions.end(), name) > 0)
        name += "_index";
      array.dimensions.push_back(name);
      array.shape.push_back(index.size);
    }
    arrays.push_back(std::move(array));
  }
  return arrays;
}

}  // namespace

std::vector<ResultArray> arrays_of_members(const Model& model) {
  ColumnNames columns;
  add_names(columns, model.variables);
  add_names(columns, model.measures);
  return arrays_among(model, columns);
}

std::vector<ResultArray> arrays_of_recording(const Model& model, const Recording& recording) {
  ColumnNames columns;
  add_names(columns, recording.columns);
  return arrays_among(model, columns);
}

}  // namespace twinleap
