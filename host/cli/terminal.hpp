#pragma once

#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

#include "twinleap/options.hpp"

namespace twinleap::cli {

/// Writes and flushes. Throws Error when standard output takes no more.
void print(std::string_view text, std::FILE* stream = stdout);
void print_warning(const std::string& warning);

/// One line on standard error, when that is a terminal. It goes when anything is printed.
void show_progress(const Progress& progress);

using TextTable = std::vector<std::vector<std::string>>;
void print_table(const TextTable& table, std::string_view indent = "");

}  // namespace twinleap::cli
