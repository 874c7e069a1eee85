#include <optional>

#include "hdf5/attributes.hpp"
#include "hdf5/members_writer.hpp"
#include "hdf5/recording_writer.hpp"
#include "output/pending_file.hpp"
#include "output/result_writer.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace hdf5 {
namespace {

/// All that is open in the file.
struct Contents {
  Contents(const Model& model, hid_t file)
      : root(Handle(H5Gopen2(file, "/", H5P_DEFAULT)), root_names(model)), members(model, root) {
    for (const auto& recording : model.recordings) recordings.emplace_back(model, recording, root);
  }

  Group root;
  MembersWriter members;
  std::vector<RecordingWriter> recordings;
};

class Writer final : public ResultWriter {
 public:
  Writer(const Model& model, const Provenance& provenance, const std::filesystem::path& path)
      : model_(model), pending_(path) {
    if (!std::filesystem::is_regular_file(pending_.path()))
      throw InputError(fmt::format("{}: HDF5 needs a regular file; name one, or write CSV", path.string()));
    on_disk_ = pending_.open();
    guarded([&] {
      file_ = Handle(H5Fcreate(pending_.path().c_str(), H5F_ACC_TRUNC, creation_properties(H5P_FILE_CREATE),
                               file_access()));
      describe(provenance);
      contents_.emplace(model, file_);
      for (std::size_t r = 1; r < model.recordings.size(); ++r)
        contents_->recordings[r].hold_back_in(pending_.path().parent_path());
    });
  }

  void write(const Rows& rows) override {
    guarded([&] { contents_->members.write(rows); });
    on_disk_.begin_sync();  // Else the disk would get all of it at the end, with the run waiting.
  }

  void write(std::size_t recording, const Records& records) override {
    guarded([&] { contents_->recordings.at(recording).write(records); });
  }

  std::vector<std::filesystem::path> commit() override {
    guarded([&] {
      if (contents_->members.members_written() != model_.ensemble.size) throw Failure("members are missing");
      for (auto& recording : contents_->recordings) recording.finish();
      contents_.reset();
      checked(H5Fclose(file_.release()));
    });
    on_disk_.sync();
    on_disk_.close();
    pending_.commit();
    return {pending_.destination()};
  }

 private:
  template <class Function>
  void guarded(const Function& work) {
    const Access access;
    try {
      work();
    } catch (const Failure& failure) {
      throw Error(
          fmt::format("{}: cannot write the result: {}", pending_.destination().string(), failure.what()));
    }
  }

  void describe(const Provenance& provenance) {
    put_text(file_, "format", format_name);
    put_integer(file_, "format_version", format_version);
    put_text(file_, "version", TWINLEAP_VERSION);
    put_text(file_, "backend", provenance.backend);
    put_text(file_, "target", provenance.target);
    put_text(file_, "job", model_.resolved_job);
  }

  const Model& model_;
  PendingFile pending_;
  File on_disk_;
  Handle file_;
  std::optional<Contents> contents_;
};

}  // namespace
}  // namespace hdf5

std::unique_ptr<ResultWriter> make_hdf5_writer(const Model& model, const Provenance& provenance,
                                               const std::filesystem::path& path) {
  if (const auto axes = model.ensemble.dimensions.size(); axes > H5S_MAX_RANK)
    throw InputError(fmt::format("{}: HDF5 holds at most {} axes, and the sweep has {}; write CSV instead",
                                 path.string(), H5S_MAX_RANK, axes));
  return std::make_unique<hdf5::Writer>(model, provenance, path);
}

}  // namespace twinleap
