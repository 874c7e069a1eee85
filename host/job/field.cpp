#include "job/field.hpp"

#include <algorithm>

#include "text/format.hpp"
#include "text/message.hpp"
#include "text/suggest.hpp"

namespace twinleap {
namespace {

std::string describe_json(const Json& value) {
  if (const std::string* text = value.text()) return fmt::format("the string \"{}\"", printable(*text));
  if (const double* number = value.number()) return fmt::format("the number {}", *number);
  if (const bool* truth = value.boolean()) return *truth ? "true" : "false";
  return value.array() ? "a list" : value.object() ? "an object" : "nothing";
}

}  // namespace

std::string suggest_among(std::string_view word, const Words& choices) {
  if (const auto near = closest(word, choices)) return fmt::format("did you mean {}?", in_quotes(*near));
  if (choices.empty()) return "there is none to choose from";
  return "choose from " + printable(fmt::to_string(fmt::join(choices, ", ")), 400);
}

struct Field::Parts {
  std::vector<Field> fields;
  std::map<std::string, std::size_t, std::less<>> by_key;
};

Field Field::bound(Bindings bindings) const {
  Field field = *this;
  field.bindings_ = std::move(bindings);
  field.origin_ = path_;
  return field;
}

Field Field::named(std::string key) const {
  Field field = *this;
  field.key_ = std::move(key);
  return field;
}

Field Field::made_of(std::vector<Field> parts) const {
  Parts made{std::move(parts)};
  Json::Object entries;
  Json::Array items;
  for (const Field& part : made.fields) {
    if (value_.array()) {
      items.push_back(part.value_);
    } else {
      made.by_key.emplace(part.key_, entries.size());
      entries.emplace_back(part.key_, part.value_);
    }
  }
  Field field = holding(value_.array() ? Json(std::move(items)) : Json(std::move(entries)));
  field.parts_ = std::make_shared<const Parts>(std::move(made));
  return field;
}

std::string Field::place() const {
  return path_.empty() ? std::string(file_) : fmt::format("{}: {}", file_, path_);
}

Field Field::child(std::string_view key, Json value) const {
  Field field(std::move(value), file_);
  field.key_ = key;
  field.bindings_ = bindings_;
  field.path_ = path_.empty() ? printable(key) : fmt::format("{}.{}", path_, printable(key));
  return field;
}

Field Field::operator[](std::string_view key) const {
  if (!parts_) return child(key, value_[key]);
  const auto found = parts_->by_key.find(key);
  return found == parts_->by_key.end() ? child(key, {}) : parts_->fields[found->second];
}

Field Field::item(std::size_t index) const {
  if (parts_) return parts_->fields.at(index);
  Field field = holding(value_.items().at(index));
  field.path_ += fmt::format("[{}]", index);
  return field;
}

Field Field::holding(Json value) const {
  Field field = *this;
  field.value_ = std::move(value);
  field.parts_.reset();
  return field;
}

Field Field::required(std::string_view key, std::string_view remedy) const {
  Field field = (*this)[key];
  if (!field) refuse(fmt::format("{} is missing", in_quotes(key)), remedy);
  return field;
}

void Field::check_count(std::size_t count, std::size_t most) const {
  if (count > most) refuse(fmt::format("{} entries, past the limit of {}", count, most), "give fewer");
}

std::vector<Field> Field::entries(std::size_t most) const {
  if (*this && !value_.object()) refuse_type("an object, {\"name\": ..}");
  check_count(value_.entries().size(), most);
  if (parts_) return parts_->fields;
  std::vector<Field> fields;
  for (const auto& [key, value] : value_.entries()) {
    if (!value.is_null()) fields.push_back(child(key, value));
  }
  return fields;
}

std::vector<Field> Field::items(std::size_t most) const {
  if (*this && !value_.array()) refuse_type("a list, [..]");
  check_count(value_.items().size(), most);
  std::vector<Field> fields;
  for (std::size_t i = 0; i < value_.items().size(); ++i) fields.push_back(item(i));
  return fields;
}

const std::string& Field::text() const {
  if (!value_.text()) refuse_type("a string in double quotes");
  return *value_.text();
}

bool Field::boolean() const {
  if (!value_.boolean()) refuse_type("true or false");
  return *value_.boolean();
}

std::size_t Field::choice(std::string_view noun, const Words& choices) const {
  const auto found = std::find(choices.begin(), choices.end(), text());
  if (found == choices.end()) {
    refuse(fmt::format("unknown {} {}", noun, in_quotes(text())), suggest_among(text(), choices));
  }
  return found - choices.begin();
}

void Field::allow_only(const Words& keys) const {
  if (*this && !value_.object()) {
    refuse_type(fmt::format("an object, with keys among {}", fmt::join(keys, ", ")));
  }
  for (const auto& entry : value_.entries()) {
    if (std::find(keys.begin(), keys.end(), entry.first) != keys.end()) continue;
    refuse(fmt::format("unknown key {}", in_quotes(entry.first)), suggest_among(entry.first, keys));
  }
}

Field Field::one_of(const Words& keys) const {
  Field chosen;
  for (const std::string& key : keys) {
    if (!value_.has(key)) continue;
    if (chosen)
      refuse(fmt::format("'{}' and '{}' exclude each other", chosen.key(), key), "keep one of them");
    chosen = (*this)[key];
  }
  if (!chosen) refuse("a key is missing", fmt::format("give one of {}", fmt::join(keys, ", ")));
  return chosen;
}

void Field::refuse(std::string_view cause, std::string_view remedy) const {
  twinleap::refuse(place() + where_clause(bindings_), cause, remedy);
}

void Field::refuse_type(std::string_view wanted) const {
  refuse(fmt::format("{} cannot stand here", describe_json(value_)), fmt::format("write {}", wanted));
}

}  // namespace twinleap
