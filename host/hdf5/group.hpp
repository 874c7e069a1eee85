#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "hdf5/handle.hpp"

namespace twinleap::hdf5 {

/// Creation properties of a file, group or dataset: no timestamps, and the order of creation kept.
Handle creation_properties(hid_t kind);

/// An HDF5 group that is being filled according to the conventions of netCDF-4.
class Group {
 public:
  /// `names` are the user's names that will follow; those that HDF5 can take are kept free for them.
  Group(Handle group, const std::vector<std::string>& names);

  hid_t id() const { return group_; }

  /// Makes a one-dimensional dataset the scale of a new dimension. Dimensions are numbered from 0.
  /// With a `chunk`, the dimension is empty, unlimited and without values.
  hid_t add_dimension(const std::string& name, const char* role, hid_t type, hsize_t size, hsize_t chunk = 0);
  /// One that is numbered after all the others, even those that are added later.
  hid_t add_inner_dimension(const std::string& name, const char* role, hid_t type, hsize_t size);
  hid_t add_dataset(const std::string& name, const char* role, hid_t type,
                    const std::vector<int>& dimensions);
  Handle add_group(const std::string& name);
  /// The name under which the last dataset is stored.
  const std::string& last_name() const { return last_name_; }

  /// Ties the datasets to their dimensions, after the last has been added.
  void attach_scales();

 private:
  struct Dataset {
    Handle handle;
    hobj_ref_t reference;
    std::vector<int> dimensions;
  };
  struct Scale {
    Dataset dataset;
    hsize_t size, chunk;
  };

  const std::string& take_name(const std::string& name);
  Dataset create(const std::string& name, const char* role, hid_t type, std::span<const hsize_t> shape,
                 hsize_t chunk);

  Handle group_;
  std::set<std::string> reserved_, taken_;
  std::string last_name_;
  std::vector<Scale> scales_;
  int inner_scales_ = 0;
  std::vector<Dataset> datasets_;
};

/// Writes `count` elements of the dataset's own type from element `first`, counted with the last index
/// fastest.
void write_elements(hid_t dataset, std::uint64_t first, std::uint64_t count, const void* data);

}  // namespace twinleap::hdf5
