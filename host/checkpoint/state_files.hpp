// The saved states of batches under way. Each is a file of its own, replaced by rename, because a long
// run saves far more of them than a journal could keep.
#pragma once

#include "checkpoint/frame.hpp"
#include "support/open_file.hpp"

namespace twinleap {

struct SavedState {
  FrameHeader header;
  std::filesystem::path path;
};

/// A state saved in haste, on the way out, does not wait for the disk. It therefore goes beside the last one
/// that did, which stays in case the power fails.
void write_state(const std::filesystem::path& folder, const Frame& state, bool in_haste);
Frame read_state(const SavedState& state);

/// The sound states in a folder, the latest first. Adds the paths of the others to `damaged`.
std::vector<SavedState> find_states(const std::filesystem::path& folder,
                                    std::vector<std::filesystem::path>& damaged);

void remove_states_of(const std::filesystem::path& folder, const FrameHeader& batch);
void remove_all_states(const std::filesystem::path& folder);

}  // namespace twinleap
