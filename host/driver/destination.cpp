#include "driver/destination.hpp"

#include <algorithm>

#include "driver/worker_pool.hpp"
#include "output/pending_file.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

std::string lower_extension(const std::filesystem::path& path) {
  std::string extension = path.extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension;
}

bool wants_hdf5(const std::filesystem::path& path) {
  const std::string extension = lower_extension(path);
  return extension == ".h5" || extension == ".hdf5" || extension == ".nc";
}

void require_writable(const std::filesystem::path& path, const std::vector<Source>& sources) {
  require_distinct(path, sources);
  const PendingFile trial(path);
}

}  // namespace

void require_distinct(const std::filesystem::path& written, const std::vector<Source>& sources) {
  std::error_code ignored;
  for (const Source& source : sources)
    if (std::filesystem::is_regular_file(written, ignored) &&
        std::filesystem::equivalent(written, source.path, ignored))
      throw InputError(
          fmt::format("{}: this is {}, and would be overwritten\n    Choose another name for the output.",
                      written.string(), source.role));
}

void check_result_path(const Model& model, const std::filesystem::path& path,
                       const std::vector<Source>& sources) {
  require_writable(path, sources);
  const std::string extension = lower_extension(path);
  if (extension == ".png" || extension == ".svg" || extension == ".pdf" || extension == ".json")
    throw InputError(fmt::format("{}: a result is CSV or HDF5, not {}\n    End its name in .csv or .h5{}.",
                                 path.string(), extension.substr(1),
                                 extension == ".json" ? "" : ", and ask for a picture with --plot"));
  if (wants_hdf5(path)) return;
  for (const Recording& recording : model.recordings)
    require_writable(csv_recording_path(path, recording), sources);
}

Output checked_output(const Model& model, Output output, const std::vector<Source>& sources) {
  if (output.resume && output.restart)
    throw InputError("resume and restart contradict each other\n    Give one of them.");
  if (!(output.checkpoint_seconds > 0))
    throw InputError(fmt::format("checkpoints cannot come every {} seconds\n    Give a positive number.",
                                 output.checkpoint_seconds));
  const Shard shard = output.shard;
  if ((shard.index > 0 || shard.count > 0) && (shard.index < 1 || shard.index > shard.count))
    throw InputError(fmt::format("shard: there is no shard {}/{}\n    They are numbered from 1/N to N/N.",
                                 shard.index, shard.count));
  if ((output.resume || shard.count > 0) && is_stream(output.path))
    throw InputError(fmt::format("{}: a stream can be neither resumed nor sharded\n    Write to a file.",
                                 output.path.string()));
  if (shard.count == 0) {
    check_result_path(model, output.path, sources);
  } else {
    if (output.path.extension() != ".shard")
      output.path += fmt::format(".{}-of-{}.shard", shard.index, shard.count);
    require_writable(output.path, sources);
    // The journal becomes the shard by rename, so it must be kept where a link leads.
    if (std::filesystem::is_symlink(output.path)) output.path = link_target(output.path);
  }
  return output;
}

void warn_of_leftovers(const Model& model, const std::filesystem::path& path, Notices& notices) {
  if (wants_hdf5(path) || is_stream(path)) return;
  for (const char* name : {"section", "trajectory"}) {
    const std::filesystem::path points = csv_recording_path(path, {name});
    const bool replaced = std::any_of(model.recordings.begin(), model.recordings.end(),
                                      [&](const Recording& recording) { return recording.name == name; });
    if (std::error_code ignored; !replaced && std::filesystem::exists(points, ignored))
      notices.warn(
          fmt::format("{} is left from an earlier run: this job records no {}", points.string(), name));
  }
}

std::unique_ptr<ResultWriter> open_writer(const Model& model, const Origin& origin,
                                          const std::filesystem::path& path, int threads) {
  if (wants_hdf5(path)) return make_hdf5_writer(model, {origin.backend, origin.target}, path);
  return make_csv_writer(model, path, thread_count(threads));
}

}  // namespace twinleap
