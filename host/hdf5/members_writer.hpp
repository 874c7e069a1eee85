#pragma once

#include "backend/engine.hpp"
#include "hdf5/array_writer.hpp"
#include "hdf5/group.hpp"

namespace twinleap::hdf5 {

/// Every name that the root group will hold.
std::vector<std::string> root_names(const Model& model);

/// The root group's datasets: a value for each member, in the shape of the sweep.
class MembersWriter {
 public:
  MembersWriter(const Model& model, Group& root);

  void write(const Rows& rows);
  std::uint64_t members_written() const { return written_; }

 private:
  void add_dimensions(Group& root);
  void add_coordinates(Group& root);
  hid_t add_column(Group& root, const std::string& name, const char* role, hid_t type);
  void add_status(Group& root);

  const Model& model_;
  std::vector<int> all_dimensions_;
  ArrayWriter arrays_;
  std::string coordinates_;  ///< Those that are not scales, as the attribute of that name lists them.
  std::vector<std::pair<const Input*, hid_t>> member_inputs_;
  std::vector<hid_t> columns_;
  hid_t status_ = H5I_INVALID_HID;
  std::size_t status_bytes_ = 0;
  std::uint64_t written_ = 0;
};

}  // namespace twinleap::hdf5
