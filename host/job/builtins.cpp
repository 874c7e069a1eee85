#include "job/builtins.hpp"

#include <algorithm>
#include <filesystem>

#include "support/embedded.hpp"
#include "text/format.hpp"

namespace twinleap {

Words builtin_names(std::string_view folder) {
  Words names;
  for (const EmbeddedFile& file : builtin_files()) {
    const std::filesystem::path path(file.path);
    if (path.parent_path().filename() == folder) names.push_back(path.stem());
  }
  std::sort(names.begin(), names.end());
  return names;
}

std::optional<std::string_view> builtin_text(std::string_view folder, std::string_view name) {
  const std::string path = fmt::format("host/builtins/{}/{}.json", folder, name);
  for (const EmbeddedFile& file : builtin_files()) {
    if (file.path == path) return file.text;
  }
  return std::nullopt;
}

Json builtin_json(std::string_view folder, std::string_view name) {
  return parse_json(builtin_text(folder, name).value(), name);
}

}  // namespace twinleap
