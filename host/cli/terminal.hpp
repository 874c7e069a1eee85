#pragma once

#include <cstdio>
#include <string_view>

#include "twinleap/options.hpp"

namespace twinleap::cli {

/// Writes and flushes. Throws Error when standard output takes no more.
void print(std::string_view text, std::FILE* stream = stdout);
void print_warning(const std::string& warning);

/// One line on standard error, when that is a terminal. It goes when anything is printed.
void show_progress(const Progress& progress);

}  // namespace twinleap::cli
