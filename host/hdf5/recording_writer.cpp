#include "hdf5/recording_writer.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "hdf5/attributes.hpp"
#include "output/result_arrays.hpp"

namespace twinleap::hdf5 {
namespace {

constexpr std::size_t chunk_points = 16384;

std::vector<std::string> recorded_names(const Model& model, const Recording& recording) {
  std::vector<std::string> names{"member", model.time_name};
  for (const auto& column : recording.columns) names.push_back(column.name);
  return names;
}

void require_of_system(bool done) {
  if (!done) throw Failure(std::strerror(errno));
}

}  // namespace

RecordingWriter::RecordingWriter(const Model& model, const Recording& recording, Group& root)
    : model_(model),
      recording_(recording),
      width_(1 + recording.columns.size()),
      group_(root.add_group(recording.name), recorded_names(model, recording)),
      arrays_(group_, arrays_of_recording(model, recording), recorded_names(model, recording)) {
  put_text(group_.id(), "role", "recording");
}

void RecordingWriter::hold_back_in(const std::filesystem::path& folder) {
  std::string name = folder / ".twinleap-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  require_of_system(descriptor >= 0);
  unlink(name.c_str());
  held_.reset(fdopen(descriptor, "w+"));
  require_of_system(held_ != nullptr);
}

void RecordingWriter::write(const Records& records) {
  for (std::size_t i = 0; i < records.member.size(); ++i) {
    const double* values = &records.values[i * width_];
    if (held_) {
      require_of_system(std::fwrite(&records.member[i], sizeof(std::uint64_t), 1, held_.get()) == 1 &&
                        std::fwrite(values, sizeof(double), width_, held_.get()) == width_);
      continue;
    }
    chunk_.member.push_back(records.member[i]);
    chunk_.values.insert(chunk_.values.end(), values, values + width_);
    if (chunk_.member.size() == chunk_points) write_chunk();
  }
}

void RecordingWriter::finish() {
  if (held_) release_held();
  write_chunk();
}

void RecordingWriter::release_held() {
  const auto file = std::move(held_);
  require_of_system(std::fflush(file.get()) == 0 && std::fseek(file.get(), 0, SEEK_SET) == 0);
  Records point{{0}, std::vector<double>(width_)};
  while (std::fread(point.member.data(), sizeof(std::uint64_t), 1, file.get()) == 1 &&
         std::fread(point.values.data(), sizeof(double), width_, file.get()) == width_)
    write(point);
  require_of_system(!std::ferror(file.get()));
}

/// Done at the first write, so that a short recording takes no more room than it needs.
void RecordingWriter::create_datasets() {
  const auto names = recorded_names(model_, recording_);
  std::string point = "point";
  while (std::count(names.begin(), names.end(), point) > 0) point += "_index";
  scale_ =
      group_.add_dimension(point, nullptr, H5T_IEEE_F32BE, 0, std::max<std::size_t>(chunk_.member.size(), 1));
  member_ = group_.add_dataset("member", "member", H5T_NATIVE_INT64, {0});
  for (std::size_t c = 0; c < width_; ++c) {
    const char* role = c == 0 ? "time" : c <= model_.variables.size() ? "variable" : "measure";
    columns_.push_back(group_.add_dataset(names[c + 1], role, H5T_NATIVE_DOUBLE, {0}));
  }
  arrays_.add_datasets(group_, {0});
  group_.attach_scales();
}

void RecordingWriter::write_chunk() {
  if (columns_.empty()) create_datasets();
  const std::size_t count = chunk_.member.size();
  const hsize_t size = written_ + count;
  const auto append = [&](hid_t dataset, const void* data) {
    checked(H5Dset_extent(dataset, &size));
    write_elements(dataset, written_, count, data);
  };
  checked(H5Dset_extent(scale_, &size));
  append(member_, chunk_.member.data());
  std::vector<double> column(count);
  for (std::size_t c = 0; c < width_; ++c) {
    for (std::size_t i = 0; i < count; ++i) column[i] = chunk_.values[i * width_ + c];
    append(columns_[c], column.data());
  }
  arrays_.extend(size);
  arrays_.write(
      written_, count, [&](std::size_t c) { return &chunk_.values[c - 1]; }, width_);  // after `member`
  written_ = size;
  chunk_.member.clear();
  chunk_.values.clear();
}

}  // namespace twinleap::hdf5
