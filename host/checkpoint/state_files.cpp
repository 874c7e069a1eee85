#include "checkpoint/state_files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "checkpoint/payload_reader.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

constexpr std::string_view state_prefix = "state-", unfinished_state = "state-new";

std::filesystem::path state_path(const std::filesystem::path& folder, const FrameHeader& batch,
                                 bool in_haste) {
  return folder / fmt::format("{}{}-{}{}", state_prefix, batch.attempt, batch.first, in_haste ? "-last" : "");
}

std::vector<std::filesystem::path> state_paths(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored))
    if (entry.path().filename().native().starts_with(state_prefix)) paths.push_back(entry.path());
  return paths;
}

Journal open_state(const std::filesystem::path& path, int flags) {
  File file = File::open(path, flags);
  if (file.is_open()) return Journal(std::move(file));
  const std::string reason = system_reason();
  throw Error(fmt::format("{}: cannot open: {}", path.string(), reason));
}

}  // namespace

void write_state(const std::filesystem::path& folder, const Frame& state, bool in_haste) {
  const std::filesystem::path unfinished = folder / unfinished_state;
  Journal journal = open_state(unfinished, O_WRONLY | O_CREAT | O_TRUNC);
  journal.append(state);
  if (!in_haste) journal.file().sync();
  std::error_code error;
  std::filesystem::rename(unfinished, state_path(folder, state.header, in_haste), error);
  if (error) throw Error(fmt::format("{}: cannot write: {}", folder.string(), error.message()));
  if (!in_haste) sync_folder(folder);
}

Frame read_state(const SavedState& state) {
  Journal journal = open_state(state.path, O_RDONLY);
  const std::optional<FramePlace> place = journal.next();
  if (!place) throw Error(fmt::format("{}: the file was damaged during the run", state.path.string()));
  return {place->header, read_payload(journal.file(), *place)};
}

std::vector<SavedState> find_states(const std::filesystem::path& folder,
                                    std::vector<std::filesystem::path>& damaged) {
  std::vector<SavedState> states;
  for (const std::filesystem::path& path : state_paths(folder)) {
    if (path.filename() == unfinished_state) continue;
    const std::optional<FramePlace> place = open_state(path, O_RDONLY).next();
    if (place && place->header.kind == FrameKind::state)
      states.push_back({place->header, path});
    else
      damaged.push_back(path);
  }
  std::sort(states.begin(), states.end(),
            [](const SavedState& a, const SavedState& b) { return a.header.seconds > b.header.seconds; });
  return states;
}

void remove_states_of(const std::filesystem::path& folder, const FrameHeader& batch) {
  for (const bool in_haste : {false, true}) ::unlink(state_path(folder, batch, in_haste).c_str());
}

void remove_all_states(const std::filesystem::path& folder) {
  for (const std::filesystem::path& path : state_paths(folder)) ::unlink(path.c_str());
}

}  // namespace twinleap
