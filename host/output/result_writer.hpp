#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "backend/engine.hpp"

namespace twinleap {

struct Provenance {
  std::string backend, target;
};

/// Takes a result in the order of its members. Until commit, nothing has the result's name, and the
/// destructor removes what was written. One thread at a time; a failed write throws Error.
class ResultWriter {
 public:
  virtual ~ResultWriter() = default;
  virtual void write(const Rows& rows) = 0;
  /// Sorted by member, within one call and from one to the next.
  virtual void write(std::size_t recording, const Records& records) = 0;
  /// Gives the files their names, the main one last, and returns them, the main one first.
  virtual std::vector<std::filesystem::path> commit() = 0;
};

/// The file of a recording beside a CSV result: orbit.section.csv for orbit.csv.
std::filesystem::path csv_recording_path(const std::filesystem::path& result, const Recording& recording);

/// These throw InputError when the path cannot be written. The model must outlive the writer.
std::unique_ptr<ResultWriter> make_csv_writer(const Model& model, const std::filesystem::path& path,
                                              int threads = 1);
std::unique_ptr<ResultWriter> make_hdf5_writer(const Model& model, const Provenance& provenance,
                                               const std::filesystem::path& path);

}  // namespace twinleap
