#pragma once

#include "job/field.hpp"
#include "job/read_job.hpp"
#include "table/table.hpp"

namespace twinleap {

/// A job with its built-in, its preset and its overrides written out. No formula has been read yet.
struct ComposedJob {
  Field job;  ///< Its `table` is as the user gave it.
  Table table;
  std::filesystem::path table_file;
  std::vector<std::filesystem::path> data_files;  ///< Their numbers stand in `job`.
  bool has_builtin = false;
  Json mass_shell;  ///< The built-in's, if it has one.
  Words warnings;
};

/// The source must outlive the result.
ComposedJob compose_job(const JobSource& source);

}  // namespace twinleap
