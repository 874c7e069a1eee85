#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>

#include "backend/engine.hpp"
#include "hdf5/array_writer.hpp"
#include "hdf5/group.hpp"

namespace twinleap::hdf5 {

/// The group of one section or trajectory, which grows by whole chunks.
class RecordingWriter {
 public:
  RecordingWriter(const Model& model, const Recording& recording, Group& root);

  /// Keeps the points in a nameless file in that folder until `finish`. Groups that grew side by side would
  /// have their chunks in an order that depends on the batches.
  void hold_back_in(const std::filesystem::path& folder);
  void write(const Records& records);
  void finish();

 private:
  void create_datasets();
  void write_chunk();
  void release_held();

  const Model& model_;
  const Recording& recording_;
  std::size_t width_;
  Group group_;
  ArrayWriter arrays_;
  hid_t scale_ = H5I_INVALID_HID, member_ = H5I_INVALID_HID;
  std::vector<hid_t> columns_;
  Records chunk_;
  hsize_t written_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> held_{nullptr, std::fclose};
};

}  // namespace twinleap::hdf5
