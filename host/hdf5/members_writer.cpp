#include "hdf5/members_writer.hpp"

#include <algorithm>
#include <numeric>

#include "hdf5/attributes.hpp"
#include "output/result_arrays.hpp"

namespace twinleap::hdf5 {
namespace {

/// Writes value(i) for i from `first` to `end`, in bounded memory.
template <class Function>
void write_computed(hid_t dataset, std::uint64_t first, std::uint64_t end, const Function& value) {
  constexpr std::uint64_t piece = 1 << 16;
  std::vector<decltype(value(first))> values;
  for (; first < end; first += piece) {
    values.resize(std::min(piece, end - first));
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = value(first + i);
    write_elements(dataset, first, values.size(), values.data());
  }
}

void write_axis(hid_t dataset, const Input& input) {
  write_computed(dataset, 0, input.count, [&](std::uint64_t i) { return input.value(i * input.stride); });
}

bool is_scale(const Input& input, const Ensemble& ensemble) {
  return input.dimension >= 0 && ensemble.dimensions[input.dimension].name == input.name;
}

std::vector<std::string> names_of_row(const Model& model) {
  std::vector<std::string> names{model.time_name};
  for (const auto& variable : model.variables) names.push_back(variable.name);
  for (const auto& measure : model.measures) names.push_back(measure.name);
  return names;
}

}  // namespace

std::vector<std::string> root_names(const Model& model) {
  std::vector<std::string> names{"status", model.time_name};
  const auto add = [&](const auto& items) {
    for (const auto& item : items) names.push_back(item.name);
  };
  add(model.ensemble.inputs);
  add(model.ensemble.labels);
  add(model.variables);
  add(model.measures);
  add(model.recordings);
  return names;
}

MembersWriter::MembersWriter(const Model& model, Group& root)
    : model_(model),
      all_dimensions_(model.ensemble.dimensions.size()),
      arrays_(root, arrays_of_members(model), names_of_row(model)) {
  std::iota(all_dimensions_.begin(), all_dimensions_.end(), 0);
  add_dimensions(root);
  add_coordinates(root);
  add_status(root);
  columns_.push_back(add_column(root, model.time_name, "time", H5T_NATIVE_DOUBLE));
  for (const auto& variable : model.variables)
    columns_.push_back(add_column(root, variable.name, "variable", H5T_NATIVE_DOUBLE));
  for (const auto& measure : model.measures)
    columns_.push_back(add_column(root, measure.name, "measure", H5T_NATIVE_DOUBLE));
  arrays_.add_datasets(root, all_dimensions_, coordinates_);
  root.attach_scales();
}

void MembersWriter::add_dimensions(Group& root) {
  const auto& inputs = model_.ensemble.inputs;
  const auto names = root_names(model_);
  for (const int d : all_dimensions_) {
    const auto& dimension = model_.ensemble.dimensions[d];
    const auto axis = std::find_if(inputs.begin(), inputs.end(), [&](const Input& input) {
      return input.dimension == d && is_scale(input, model_.ensemble);
    });
    if (axis != inputs.end()) {
      write_axis(root.add_dimension(dimension.name, "input", H5T_NATIVE_DOUBLE, dimension.size), *axis);
      continue;
    }
    std::string name = dimension.name;
    while (std::count(names.begin(), names.end(), name) > 0) name += "_index";
    write_computed(root.add_dimension(name, "index", H5T_NATIVE_INT64, dimension.size), 0, dimension.size,
                   [](std::uint64_t i) { return i; });
  }
}

void MembersWriter::add_coordinates(Group& root) {
  const auto add = [&](const std::string& name, const char* role, hid_t type, int dimension) {
    const hid_t dataset =
        root.add_dataset(name, role, type, dimension < 0 ? all_dimensions_ : std::vector{dimension});
    coordinates_ += (coordinates_.empty() ? "" : " ") + root.last_name();
    return dataset;
  };
  for (const auto& input : model_.ensemble.inputs) {
    if (is_scale(input, model_.ensemble)) continue;
    const hid_t dataset = add(input.name, "input", H5T_NATIVE_DOUBLE, input.dimension);
    if (input.dimension < 0) {
      member_inputs_.emplace_back(&input, dataset);
    } else {
      write_axis(dataset, input);
    }
  }
  for (const auto& label : model_.ensemble.labels)
    write_elements(add(label.name, "label", text_type(), label.dimension), 0, label.rows.size(),
                   pointers_to(label.rows).data());
}

hid_t MembersWriter::add_column(Group& root, const std::string& name, const char* role, hid_t type) {
  const hid_t dataset = root.add_dataset(name, role, type, all_dimensions_);
  if (!coordinates_.empty()) put_text(dataset, "coordinates", coordinates_);
  return dataset;
}

void MembersWriter::add_status(Group& root) {
  std::vector<std::string> failures;
  for (const auto& status : model_.statuses) {
    status_bytes_ = std::max(status_bytes_, status.name.size());
    if (!status.advice.empty()) failures.push_back(status.name);
  }
  status_ = add_column(root, "status", "status", text_type(status_bytes_));
  if (!failures.empty()) put_texts(status_, "failures", failures);
}

void MembersWriter::write(const Rows& rows) {
  const std::uint64_t first = rows.first_member;
  if (first != written_ || rows.size() > model_.ensemble.size - first)
    throw Failure("the members did not arrive in order");
  for (const auto& entry : member_inputs_)
    write_computed(entry.second, first, first + rows.size(),
                   [&](std::uint64_t member) { return entry.first->value(member); });
  std::string names(rows.size() * status_bytes_, '\0');
  for (std::size_t i = 0; i < rows.size(); ++i)
    model_.statuses.at(rows.status[i]).name.copy(&names[i * status_bytes_], status_bytes_);
  write_elements(status_, first, rows.size(), names.data());
  for (std::size_t c = 0; c < columns_.size(); ++c)
    write_elements(columns_[c], first, rows.size(), rows.column(c).data());
  arrays_.write(first, rows.size(), [&](std::size_t c) { return rows.column(c).data(); });
  written_ += rows.size();
}

}  // namespace twinleap::hdf5
