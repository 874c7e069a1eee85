#include "formula/indices.hpp"

#include <cmath>
#include <cstdint>

#include "text/format.hpp"

namespace twinleap {

std::vector<std::string> IndexedArray::element_names() const {
  std::vector<std::string> names;
  std::vector<std::size_t> subscripts(shape.size());
  do names.push_back(element_name(name, subscripts));
  while (next_element(subscripts, shape));
  return names;
}

std::string element_name(std::string_view array, std::span<const std::size_t> subscripts) {
  std::string name(array);
  for (const std::size_t subscript : subscripts) name.append("_").append(std::to_string(subscript));
  return name;
}

std::string written_form(std::string_view array, const Shape& shape) {
  std::vector<std::string> subscripts;
  for (const Index& index : shape) subscripts.push_back(index.name.empty() ? "0" : index.name);
  return fmt::format("{}[{}]", array, fmt::join(subscripts, ","));
}

std::string where_clause(const Bindings& bindings) {
  std::vector<std::string> parts;
  for (const Binding& binding : bindings)
    parts.push_back(fmt::format("{} = {}", binding.index, binding.value));
  return parts.empty() ? "" : fmt::format(" (where {})", fmt::join(parts, ", "));
}

const Binding* find_binding(const Bindings& bindings, std::string_view index) {
  for (auto binding = bindings.rbegin(); binding != bindings.rend(); ++binding)
    if (binding->index == index) return &*binding;
  return nullptr;
}

double element_count(const Shape& shape) {
  double count = 1;
  for (const Index& index : shape) count *= static_cast<double>(index.size);
  return count;
}

bool next_element(std::span<std::size_t> subscripts, const Shape& shape) {
  for (std::size_t d = shape.size(); d-- > 0;) {
    if (++subscripts[d] < shape[d].size) return true;
    subscripts[d] = 0;
  }
  return false;
}

bool is_whole(double subscript) {
  return std::abs(subscript) <= 0x1p53 && subscript == std::floor(subscript);
}

std::size_t wrapped(double subscript, std::size_t size) {
  const auto period = static_cast<std::int64_t>(size);
  return static_cast<std::size_t>((static_cast<std::int64_t>(subscript) % period + period) % period);
}

}  // namespace twinleap
