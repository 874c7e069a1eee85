#include <cstring>
#include <fstream>
#include <map>

#include "hdf5/attributes.hpp"
#include "hdf5/stored_job.hpp"
#include "output/stored_result.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace hdf5 {
namespace {

std::vector<Handle> children(hid_t group) {
  H5G_info_t info;
  checked(H5Gget_info(group, &info));
  std::vector<Handle> objects;
  for (hsize_t i = 0; i < info.nlinks; ++i)
    objects.emplace_back(H5Oopen_by_idx(group, ".", H5_INDEX_CRT_ORDER, H5_ITER_INC, i, H5P_DEFAULT));
  return objects;
}

std::size_t elements_of(hid_t dataset) {
  return checked(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))));
}

hobj_ref_t reference_to(hid_t object) {
  hobj_ref_t reference = 0;
  checked(H5Rcreate(&reference, object, ".", H5R_OBJECT, -1));
  return reference;
}

/// The scale along which a one-dimensional dataset lies, which may be the dataset itself.
hobj_ref_t scale_of(hid_t dataset) {
  if (!checked(H5Aexists(dataset, "DIMENSION_LIST"))) return reference_to(dataset);
  const Handle attribute(H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) return 0;
  hvl_t list{};
  checked(H5Aread(attribute, Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), &list));
  const hobj_ref_t reference = list.len > 0 ? *static_cast<hobj_ref_t*>(list.p) : 0;
  H5free_memory(list.p);
  return reference;
}

template <class Function>
Series texts_as_series(std::size_t count, const Function& text) {
  Series series;
  series.values.reserve(count);
  std::map<std::string_view, std::size_t> places;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [place, fresh] = places.try_emplace(text(i), places.size());
    if (fresh) series.texts.emplace_back(place->first);
    series.values.push_back(static_cast<double>(place->second));
  }
  return series;
}

Series read_dataset(hid_t dataset) {
  const std::size_t count = elements_of(dataset);
  const Handle type(H5Dget_type(dataset));
  const auto read_as = [&](hid_t memory_type, void* data) {
    if (count > 0) checked(H5Dread(dataset, memory_type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  };
  if (H5Tget_class(type) != H5T_STRING) {
    Series series{std::vector<double>(count)};
    read_as(H5T_NATIVE_DOUBLE, series.values.data());
    return series;
  }
  if (checked(H5Tis_variable_str(type))) {
    std::vector<char*> pointers(count);
    read_as(type, pointers.data());
    const auto texts = adopt_texts(pointers);
    return texts_as_series(count, [&](std::size_t i) { return std::string_view(texts[i]); });
  }
  const std::size_t width = H5Tget_size(type);
  std::string bytes(count * width, '\0');
  read_as(type, bytes.data());
  return texts_as_series(count, [&](std::size_t i) {
    return std::string_view(&bytes[i * width], strnlen(&bytes[i * width], width));
  });
}

class Reader final : public StoredResult {
 public:
  explicit Reader(std::filesystem::path path) : path_(std::move(path)) {
    if (!is_hdf5_file(path_)) refuse("this is not an HDF5 file that can be read");
    guarded([&] {
      file_ = Handle(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, file_access()));
      check_format();
      outline_.job = get_text(file_, "job");
      add_table(Handle(H5Gopen2(file_, "/", H5P_DEFAULT)), {});
    });
  }

  const Outline& outline() const override { return outline_; }

  std::vector<Series> read(std::size_t table, const std::vector<std::size_t>& columns) const override {
    std::vector<Series> all;
    guarded([&] {
      for (const std::size_t c : columns) {
        all.push_back(read_dataset(datasets_[table][c]));
        if (all.back().values.size() != rows_[table]) spread_over_members(all.back(), datasets_[table][c]);
        if (all.back().values.size() != rows_[table]) throw Failure("its columns differ in length");
      }
    });
    return all;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", path_.string(), cause));
  }

  template <class Function>
  void guarded(const Function& work) const {
    const Access access;
    try {
      work();
    } catch (const Failure& failure) {
      refuse(fmt::format("cannot read this result ({}); if it is a copy, copy it again", failure.what()));
    }
  }

  void check_format() const {
    const auto version = get_integer(file_, "format_version");
    if (get_text(file_, "format") != format_name || !version)
      refuse("this HDF5 file is not a result of twinleap; `twinleap run JOB.json -o OUT.h5` writes one");
    if (*version > format_version)
      refuse(
          fmt::format("this result has format version {}, and twinleap {} reads up to {}; upgrade twinleap",
                      *version, TWINLEAP_VERSION, format_version));
  }

  void add_table(hid_t group, StoredTable described) {
    static const std::map<std::string, Role> roles{{"input", Role::input},    {"label", Role::input},
                                                   {"member", Role::member},  {"status", Role::status},
                                                   {"time", Role::time},      {"variable", Role::variable},
                                                   {"measure", Role::measure}};
    const std::size_t table = outline_.tables.size();
    outline_.tables.push_back(std::move(described));
    datasets_.emplace_back();
    rows_.push_back(0);
    for (auto& object : children(group)) {
      const std::string role = get_text(object, "role"), name = get_text(object, "long_name");
      if (H5Iget_type(object) != H5I_DATASET) {
        if (table == 0 && role == "recording") add_table(object, {name});
        continue;
      }
      if (table == 0 && H5Aexists(object, "CLASS") > 0)
        scales_.push_back({reference_to(object), elements_of(object)});
      if (role == "status") outline_.failures = get_texts(object, "failures");
      if (role == "time") rows_[table] = elements_of(object);
      if (!roles.contains(role)) continue;
      outline_.tables[table].columns.push_back({name, roles.at(role)});
      datasets_[table].push_back(std::move(object));
    }
  }

  /// Repeats the values of one dimension over the others.
  void spread_over_members(Series& series, hid_t dataset) const {
    const hobj_ref_t scale = scale_of(dataset);
    std::size_t stride = 1;
    for (auto s = scales_.rbegin(); s != scales_.rend() && s->reference != scale; ++s) stride *= s->size;
    if (series.values.empty() || stride == 0) return;
    std::vector<double> values(rows_[0]);
    for (std::size_t m = 0; m < values.size(); ++m)
      values[m] = series.values[m / stride % series.values.size()];
    series.values = std::move(values);
  }

  struct Scale {
    hobj_ref_t reference;
    std::size_t size;
  };

  std::filesystem::path path_;
  Handle file_;
  Outline outline_;
  std::vector<Scale> scales_;
  std::vector<std::vector<Handle>> datasets_;  ///< By table and column.
  std::vector<std::size_t> rows_;
};

}  // namespace
}  // namespace hdf5

bool is_hdf5_file(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;  // reading a pipe would use it up
  std::string start(8, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), 8);
  return start == "\x89HDF\r\n\x1a\n";
}

std::unique_ptr<StoredResult> open_hdf5_result(const std::filesystem::path& path) {
  return std::make_unique<hdf5::Reader>(path);
}

std::string stored_job(const std::filesystem::path& path) { return hdf5::Reader(path).outline().job; }

}  // namespace twinleap
