#pragma once

#include <filesystem>
#include <string>

namespace twinleap {

/// Whether the file begins like an HDF5 file, whatever its name.
bool is_hdf5_file(const std::filesystem::path& path);

/// The resolved job that an HDF5 result holds, as JSON. Throws InputError for any other file.
std::string stored_job(const std::filesystem::path& path);

}  // namespace twinleap
