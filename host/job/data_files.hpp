// The entries of a job's `data` that come from files.
#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "job/field.hpp"

namespace twinleap {

/// Where the ith number of a list stands, for messages.
using PlaceOfNumber = std::function<std::string(std::size_t)>;

void check_data_values(std::span<const double> values, const PlaceOfNumber& place);
/// They must also ascend, and be at least two.
void check_data_knots(std::span<const double> knots, const PlaceOfNumber& place);

/// `data`, with the lists that its files hold in place of their names. The files' paths go to `files`.
Json with_files_read(const Field& data, const std::filesystem::path& folder,
                     std::vector<std::filesystem::path>& files, Words& warnings);

}  // namespace twinleap
