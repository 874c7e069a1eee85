#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formula/indices.hpp"
#include "json/json.hpp"
#include "text/limits.hpp"

namespace twinleap {

using Words = std::vector<std::string>;

/// "did you mean 'x'?" when one of the choices is close to the word; otherwise the choices.
std::string suggest_among(std::string_view word, const Words& choices);

/// A value of the job with its place, so that whoever finds a fault in it can say where.
/// An absent value and null are the same. Asking for the wrong type throws InputError.
class Field {
 public:
  Field() = default;
  /// `file` must outlive the field.
  Field(Json value, std::string_view file) : value_(std::move(value)), file_(file) {}

  explicit operator bool() const { return !value_.is_null(); }
  const Json& json() const { return value_; }
  const std::string& key() const { return key_; }
  const std::string& path() const { return path_; }
  /// "orbit.json: system.hamiltonian"
  std::string place() const;

  Field operator[](std::string_view key) const;
  Field item(std::size_t index) const;
  /// Another value at the same place.
  Field holding(Json value) const;
  /// The entry, which must be there; `remedy` says what it is for.
  Field required(std::string_view key, std::string_view remedy) const;

  /// The values of the indices here, inside an element of a subscripted key.
  const Bindings& bindings() const { return bindings_; }
  /// The path of that key, which its elements share; empty outside one.
  const std::string& origin() const { return origin_; }
  Field bound(Bindings bindings) const;
  /// Under another key. Messages still name the place as it was written.
  Field named(std::string key) const;
  /// This object or list with other entries or items, which keep their own places.
  Field made_of(std::vector<Field> parts) const;

  /// Of an object, without the null ones. An absent value has none, as it has no items.
  std::vector<Field> entries(std::size_t most = limits::entries) const;
  std::vector<Field> items(std::size_t most = limits::entries) const;
  const std::string& text() const;
  bool boolean() const;
  /// Which of the choices the text is; `noun` says what they are.
  std::size_t choice(std::string_view noun, const Words& choices) const;

  /// The value, if there is one, must be an object with no other keys.
  void allow_only(const Words& keys) const;
  /// The one of these entries that the object has.
  Field one_of(const Words& keys) const;

  [[noreturn]] void refuse(std::string_view cause, std::string_view remedy) const;
  [[noreturn]] void refuse_type(std::string_view wanted) const;

 private:
  Field child(std::string_view key, Json value) const;
  void check_count(std::size_t count, std::size_t most) const;

  Json value_;
  std::string_view file_;
  std::string path_, key_, origin_;
  Bindings bindings_;
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

}  // namespace twinleap
