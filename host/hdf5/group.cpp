#include "hdf5/group.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "hdf5/attributes.hpp"

namespace twinleap::hdf5 {
namespace {

constexpr std::size_t longest_name = 200;  // netCDF's limit is 256 bytes

/// A name that HDF5 does not take for a path, and that netCDF shows as it is.
std::string storable(std::string name) {
  if (name.size() > longest_name) {
    std::size_t end = longest_name;
    while (end > 0 && (name[end] & 0xc0) == 0x80) --end;  // not inside a UTF-8 character
    name.resize(end);
  }
  for (char& c : name)
    if (c == '/' || static_cast<unsigned char>(c) <= ' ' || c == '\x7f') c = '_';
  const auto first = static_cast<unsigned char>(name[0]);
  if (!(std::isalnum(first) || first == '_' || first >= 0x80)) name.insert(0, "_");
  for (std::size_t at = 0; (at = name.find("_nc4_non_coord_")) != name.npos;) name[at + 4] = '-';
  return name;
}

/// The library's own test for a scale wants a terminated string of fixed length.
void put_terminated(hid_t object, const char* name, const std::string& text) {
  const Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, text.size() + 1));
  put_attribute(object, name, type, {}, text.c_str());
}

Handle utf8_link() {
  Handle list(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_char_encoding(list, H5T_CSET_UTF8));
  return list;
}

/// An entry of a scale's REFERENCE_LIST. H5DSattach_scale would write one with uninitialised padding.
struct [[gnu::packed]] ScaleUser {
  hobj_ref_t dataset;
  int dimension;
};

void put_scale_users(hid_t scale, const std::vector<ScaleUser>& users) {
  if (users.empty()) return;
  const Handle type(H5Tcreate(H5T_COMPOUND, sizeof(ScaleUser)));
  checked(H5Tinsert(type, "dataset", offsetof(ScaleUser, dataset), H5T_STD_REF_OBJ));
  checked(H5Tinsert(type, "dimension", offsetof(ScaleUser, dimension), H5T_NATIVE_INT));
  const hsize_t shape[] = {users.size()};
  put_attribute(scale, "REFERENCE_LIST", type, shape, users.data());
}

}  // namespace

Handle creation_properties(hid_t kind) {
  Handle list(H5Pcreate(kind));
  constexpr unsigned ordered = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
  checked(H5Pset_obj_track_times(list, false));
  checked(H5Pset_attr_creation_order(list, ordered));
  if (kind != H5P_DATASET_CREATE) checked(H5Pset_link_creation_order(list, ordered));
  return list;
}

Group::Group(Handle group, const std::vector<std::string>& names)
    : group_(std::move(group)), reserved_(names.begin(), names.end()) {}

const std::string& Group::take_name(const std::string& name) {
  const std::string stem = storable(name);
  last_name_ = stem;
  for (int n = 2; taken_.contains(last_name_) || (last_name_ != name && reserved_.contains(last_name_)); ++n)
    last_name_ = stem + "_" + std::to_string(n);
  taken_.insert(last_name_);
  return last_name_;
}

Group::Dataset Group::create(const std::string& name, const char* role, hid_t type,
                             std::span<const hsize_t> shape, hsize_t chunk) {
  const Handle properties = creation_properties(H5P_DATASET_CREATE);
  checked(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  if (H5Tis_variable_str(type) > 0) checked(H5Pset_fill_time(properties, H5D_FILL_TIME_IFSET));
  // Space is allotted now, so that the layout does not depend on the order of the writes.
  std::vector<hsize_t> chunk_shape(shape.begin(), shape.end()), largest = chunk_shape;
  if (chunk) {
    for (const hsize_t inner : shape.subspan(1)) chunk = std::max<hsize_t>(chunk / inner, 1);
    chunk_shape[0] = chunk;
    largest[0] = H5S_UNLIMITED;
  }
  checked(chunk ? H5Pset_chunk(properties, static_cast<int>(shape.size()), chunk_shape.data())
                : H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  const char* stored = take_name(name).c_str();
  Dataset dataset{Handle(H5Dcreate2(group_, stored, type, dataspace(shape, chunk ? largest.data() : nullptr),
                                    utf8_link(), properties, H5P_DEFAULT))};
  checked(H5Rcreate(&dataset.reference, group_, stored, H5R_OBJECT, -1));
  if (role) {
    put_text(dataset.handle, "long_name", name);
    put_text(dataset.handle, "role", role);
  }
  return dataset;
}

hid_t Group::add_dimension(const std::string& name, const char* role, hid_t type, hsize_t size,
                           hsize_t chunk) {
  const auto added = scales_.insert(scales_.end() - inner_scales_,
                                    {create(name, role, type, {&size, 1}, chunk), size, chunk});
  const hid_t scale = added->dataset.handle;
  put_terminated(scale, "CLASS", "DIMENSION_SCALE");
  put_terminated(scale, "NAME",
                 chunk ? "This is a netCDF dimension but not a netCDF variable.         0" : last_name_);
  return scale;
}

hid_t Group::add_inner_dimension(const std::string& name, const char* role, hid_t type, hsize_t size) {
  const int earlier = std::exchange(inner_scales_, 0);
  const hid_t scale = add_dimension(name, role, type, size);
  inner_scales_ = earlier + 1;
  return scale;
}

hid_t Group::add_dataset(const std::string& name, const char* role, hid_t type,
                         const std::vector<int>& dimensions) {
  std::vector<hsize_t> shape;
  shape.reserve(dimensions.size());
  for (const int d : dimensions) shape.push_back(scales_[d].size);
  datasets_.push_back(create(name, role, type, shape, dimensions.empty() ? 0 : scales_[dimensions[0]].chunk));
  datasets_.back().dimensions = dimensions;
  return datasets_.back().handle;
}

Handle Group::add_group(const std::string& name) {
  Handle group(H5Gcreate2(group_, take_name(name).c_str(), utf8_link(), creation_properties(H5P_GROUP_CREATE),
                          H5P_DEFAULT));
  put_text(group, "long_name", name);
  return group;
}

void Group::attach_scales() {
  const Handle list_type(H5Tvlen_create(H5T_STD_REF_OBJ));
  std::vector<std::vector<ScaleUser>> users(scales_.size());
  for (const auto& dataset : datasets_) {
    std::vector<hvl_t> lists;
    for (const int d : dataset.dimensions) {
      users[d].push_back({dataset.reference, static_cast<int>(lists.size())});
      lists.push_back({1, &scales_[d].dataset.reference});
    }
    const hsize_t shape[] = {lists.size()};
    if (!lists.empty()) put_attribute(dataset.handle, "DIMENSION_LIST", list_type, shape, lists.data());
  }
  for (std::size_t d = 0; d < scales_.size(); ++d) put_scale_users(scales_[d].dataset.handle, users[d]);
}

void write_elements(hid_t dataset, std::uint64_t first, std::uint64_t count, const void* data) {
  const Handle type(H5Dget_type(dataset)), space(H5Dget_space(dataset));
  const int rank = checked(H5Sget_simple_extent_ndims(space));
  std::vector<hsize_t> shape(rank), start(rank), extent(rank);
  checked(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  const auto* bytes = static_cast<const std::byte*>(data);
  // A run of elements is a few boxes. Each is the largest that starts here: whole inner dimensions, and a
  // part of the next.
  while (count > 0) {
    hsize_t elements = 1, place = first;
    bool whole = true;
    for (int d = rank - 1; d >= 0; --d) {
      start[d] = place % shape[d];
      place /= shape[d];
      extent[d] = whole ? std::min<hsize_t>(shape[d] - start[d], count / elements) : 1;
      whole = whole && extent[d] == shape[d];
      elements *= extent[d];
    }
    if (rank > 0)
      checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr));
    checked(H5Dwrite(dataset, type, dataspace(extent), space, H5P_DEFAULT, bytes));
    bytes += elements * H5Tget_size(type);
    first += elements;
    count -= elements;
  }
}

}  // namespace twinleap::hdf5
