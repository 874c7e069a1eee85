#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hdf5/handle.hpp"

namespace twinleap::hdf5 {

void put_attribute(hid_t object, const char* name, hid_t type, std::span<const hsize_t> shape,
                   const void* data);
void put_integer(hid_t object, const char* name, int value);
/// Of any length.
void put_text(hid_t object, const char* name, const std::string& text);
void put_texts(hid_t object, const char* name, const std::vector<std::string>& texts);

std::optional<int> get_integer(hid_t object, const char* name);
/// These give nothing for an attribute that is absent.
std::string get_text(hid_t object, const char* name);
std::vector<std::string> get_texts(hid_t object, const char* name);

/// The strings as HDF5 takes them.
std::vector<const char*> pointers_to(const std::vector<std::string>& texts);
/// Takes over the strings that HDF5 allocated.
std::vector<std::string> adopt_texts(const std::vector<char*>& pointers);

}  // namespace twinleap::hdf5
