// Where the cache is, and how large it may grow.
#pragma once

#include <cstdint>
#include <optional>

#include "support/open_file.hpp"

namespace twinleap {

/// An open folder in which nobody else can write; or nothing, after a warning that says why.
/// Its files are reached through path_in_process(), so that it cannot be swapped for another meanwhile.
std::optional<File> open_cache_folder();

void warn_of_no_cache(std::string_view place, std::string_view cause);

/// From TWINLEAP_CACHE_MB. Throws InputError for a bad value.
std::uintmax_t cache_limit_bytes();

}  // namespace twinleap
