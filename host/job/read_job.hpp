#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "json/json.hpp"
#include "model/model.hpp"

namespace twinleap {

struct JobSource {
  std::string bytes;             ///< The file as it is on disk, in any supported encoding.
  std::string name = "job";      ///< What messages call it.
  std::filesystem::path folder;  ///< Where its table is looked for.
  /// `--set name=value`: a formula for a parameter, which also replaces a sweep axis of that name.
  std::vector<std::pair<std::string, std::string>> overrides;
  /// Replace the inline table's columns of these names, so that arrays need not pass through text.
  Json columns;
};

/// These throw InputError.
JobSource load_job_file(const std::filesystem::path& path);
Model read_job(const JobSource& source);

struct CatalogueEntry {
  std::string name, description;
};

/// What `twinleap list` shows.
struct Catalogue {
  std::vector<CatalogueEntry> systems, presets, schemes, couplings, measures;
};

Catalogue catalogue();
/// The commented job that `twinleap new NAME` prints.
std::string starter_job(const std::string& system);

}  // namespace twinleap
