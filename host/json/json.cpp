#include "json/json.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "text/format.hpp"

namespace twinleap {
namespace {

void write_json_string(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (c == '"' || c == '\\') out += '\\';
    if (static_cast<unsigned char>(c) < ' ') {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      out += c;
    }
  }
  out += '"';
}

void write_json_number(std::string& out, double x) {
  if (!std::isfinite(x)) return write_json_string(out, std::isnan(x) ? "nan" : x > 0 ? "inf" : "-inf");
  std::array<char, 32> digits{};
  out.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), x).ptr);
  if (x == 0 && std::signbit(x)) out += ".0";  // -0 would be read as an integer, which has no sign
}

void write_json(std::string& out, const Json& value, std::size_t indent) {
  if (const double* number = value.number()) return write_json_number(out, *number);
  if (const std::string* text = value.text()) return write_json_string(out, *text);
  const char* separator = "";
  if (value.array()) {
    out += '[';
    for (const Json& item : value.items()) {
      out += std::exchange(separator, ", ");
      write_json(out, item, indent);
    }
    out += ']';
  } else if (value.object()) {
    out += '{';
    for (const auto& [key, item] : value.entries()) {
      out.append(std::exchange(separator, ",")).append("\n").append(indent + 2, ' ');
      write_json_string(out, key);
      out += ": ";
      write_json(out, item, indent + 2);
    }
    if (!value.entries().empty()) out.append("\n").append(indent, ' ');
    out += '}';
  } else {
    out += value.is_null() ? "null" : *value.boolean() ? "true" : "false";
  }
}

}  // namespace

Json::Json(std::string value) : value_(std::make_shared<const std::string>(std::move(value))) {}
Json::Json(Array value) : value_(std::make_shared<const Array>(std::move(value))) {}
Json::Json(Object value) : value_(std::make_shared<const Object>(std::move(value))) {}

const Json::Array& Json::items() const {
  static const Array none;
  return array() ? *array() : none;
}

const Json::Object& Json::entries() const {
  static const Object none;
  return object() ? *object() : none;
}

Json Json::operator[](std::string_view key) const {
  for (const auto& [name, value] : entries()) {
    if (name == key) return value;
  }
  return {};
}

Json Json::with(std::string_view key, const Json& value) const {
  Object changed = entries();
  const auto entry =
      std::find_if(changed.begin(), changed.end(), [&](const auto& e) { return e.first == key; });
  if (entry == changed.end()) {
    if (!value.is_null()) changed.emplace_back(key, value);
  } else if (value.is_null()) {
    changed.erase(entry);
  } else {
    entry->second = value;
  }
  return Json(std::move(changed));
}

std::string to_json_text(const Json& value) {
  std::string out;
  write_json(out, value, 0);
  out += '\n';
  return out;
}

}  // namespace twinleap
