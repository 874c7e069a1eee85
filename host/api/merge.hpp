#pragma once

#include <filesystem>
#include <vector>

namespace twinleap {

/// The paths, with the name of a result (orbit.csv) replaced by its shards (orbit.csv.1-of-8.shard, ..).
std::vector<std::filesystem::path> find_shards(const std::vector<std::filesystem::path>& paths);

/// orbit.csv for orbit.csv.1-of-8.shard; empty for a name of another form.
std::filesystem::path result_of_shard(const std::filesystem::path& shard);

}  // namespace twinleap
