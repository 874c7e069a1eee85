// Where results go, and where they must not.
#pragma once

#include "checkpoint/journal_index.hpp"
#include "output/result_writer.hpp"
#include "support/notices.hpp"

namespace twinleap {

/// A file that a run reads, and so must not write.
struct Source {
  std::filesystem::path path;
  std::string role;  ///< "the job".
};

void require_distinct(const std::filesystem::path& written, const std::vector<Source>& sources);

/// Throws InputError unless a result of this model can be written there without harm to the sources.
void check_result_path(const Model& model, const std::filesystem::path& path,
                       const std::vector<Source>& sources);

/// Checks the output likewise, and returns it with the path of the file that a shard goes to.
Output checked_output(const Model& model, Output output, const std::vector<Source>& sources);

/// Warns of a CSV of points that an earlier job left beside the result, and that would pass for part of it.
void warn_of_leftovers(const Model& model, const std::filesystem::path& path, Notices& notices);

std::unique_ptr<ResultWriter> open_writer(const Model& model, const Origin& origin,
                                          const std::filesystem::path& path, int threads);

}  // namespace twinleap
