#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace twinleap {

/// A JSON value that keeps the order of its keys. It never changes, so copies share their contents.
class Json {
 public:
  using Array = std::vector<Json>;
  using Object = std::vector<std::pair<std::string, Json>>;

  Json() = default;
  explicit Json(bool value) : value_(value) {}
  explicit Json(double value) : value_(value) {}
  explicit Json(std::string value);
  explicit Json(Array value);
  explicit Json(Object value);
  explicit Json(const char*) = delete;

  bool is_null() const { return value_.index() == 0; }
  /// Each is null when the value is of another type.
  const bool* boolean() const { return std::get_if<bool>(&value_); }
  const double* number() const { return std::get_if<double>(&value_); }
  const std::string* text() const { return shared<std::string>(); }
  const Array* array() const { return shared<Array>(); }
  const Object* object() const { return shared<Object>(); }

  /// Empty when the value is of another type.
  const Array& items() const;
  const Object& entries() const;

  /// Null when the key is absent, or this is no object.
  Json operator[](std::string_view key) const;
  bool has(std::string_view key) const { return !(*this)[key].is_null(); }
  /// This object with one key set, or removed by a null.
  Json with(std::string_view key, const Json& value) const;

 private:
  template <class T>
  const T* shared() const {
    const auto* pointer = std::get_if<std::shared_ptr<const T>>(&value_);
    return pointer ? pointer->get() : nullptr;
  }

  std::variant<std::monostate, bool, double, std::shared_ptr<const std::string>, std::shared_ptr<const Array>,
               std::shared_ptr<const Object>>
      value_;
};

/// UTF-8 JSON with comments. Throws InputError for broken text, a doubled key or a passed limit.
Json parse_json(std::string_view text, std::string_view name);

/// Numbers read back to the same bits. Those that JSON lacks become the strings "nan", "inf" and "-inf".
std::string to_json_text(const Json& value);

}  // namespace twinleap
