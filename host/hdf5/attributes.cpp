#include "hdf5/attributes.hpp"

namespace twinleap::hdf5 {

void put_attribute(hid_t object, const char* name, hid_t type, std::span<const hsize_t> shape,
                   const void* data) {
  const Handle attribute(H5Acreate2(object, name, type, dataspace(shape), H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, data));
}

void put_integer(hid_t object, const char* name, int value) {
  put_attribute(object, name, H5T_NATIVE_INT, {}, &value);
}

void put_text(hid_t object, const char* name, const std::string& text) {
  const char* pointer = text.c_str();
  put_attribute(object, name, text_type(), {}, &pointer);
}

void put_texts(hid_t object, const char* name, const std::vector<std::string>& texts) {
  const hsize_t shape[] = {texts.size()};
  put_attribute(object, name, text_type(), shape, pointers_to(texts).data());
}

std::optional<int> get_integer(hid_t object, const char* name) {
  if (!checked(H5Aexists(object, name))) return std::nullopt;
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) return std::nullopt;
  int value = 0;
  checked(H5Aread(attribute, H5T_NATIVE_INT, &value));
  return value;
}

std::string get_text(hid_t object, const char* name) {
  auto texts = get_texts(object, name);
  return texts.empty() ? std::string() : std::move(texts.front());
}

std::vector<std::string> get_texts(hid_t object, const char* name) {
  if (!checked(H5Aexists(object, name))) return {};
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  if (!checked(H5Tis_variable_str(type))) return {};
  std::vector<char*> pointers(checked(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  if (!pointers.empty()) checked(H5Aread(attribute, type, pointers.data()));
  return adopt_texts(pointers);
}

std::vector<const char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const auto& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

std::vector<std::string> adopt_texts(const std::vector<char*>& pointers) {
  std::vector<std::string> texts;
  for (char* pointer : pointers) {
    texts.emplace_back(pointer ? pointer : "");
    H5free_memory(pointer);
  }
  return texts;
}

}  // namespace twinleap::hdf5
