#include <nlohmann/json.hpp>
#include <unordered_set>

#include "json/fault.hpp"
#include "json/json.hpp"
#include "support/interruption.hpp"
#include "text/format.hpp"
#include "text/limits.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

/// Receives nlohmann's parse events. Its own tree would take the last of two equal keys in silence.
class JsonBuilder {
 public:
  JsonBuilder(std::string_view text, std::string_view name) : text_(text), name_(name) {}

  const Json& result() const { return result_; }

  bool null() { return add(Json()); }
  bool boolean(bool value) { return add(Json(value)); }
  bool number_integer(std::int64_t value) { return add(Json(static_cast<double>(value))); }
  bool number_unsigned(std::uint64_t value) { return add(Json(static_cast<double>(value))); }
  bool number_float(double value, const std::string& /*spelling*/) { return add(Json(value)); }
  bool binary(nlohmann::json::binary_t& /*never in text*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(); }
  bool start_array(std::size_t /*size*/) { return open(); }
  bool end_object() { return close(Json(std::move(open_.back().entries))); }
  bool end_array() { return close(Json(std::move(open_.back().items))); }

  bool string(std::string& value) {
    check_text(value);
    return add(Json(value));
  }

  bool key(std::string& name) {
    Container& object = open_.back();
    object.entries.emplace_back(name, Json());
    check_text(name);
    if (!object.keys.insert(name).second) refuse(place(), "this key is given twice", "remove one of the two");
    if (object.keys.size() > limits::json_keys) {
      refuse(place(), fmt::format("more than the limit of {} keys in one object", limits::json_keys),
             "put data in a table");
    }
    return true;
  }

  bool parse_error(std::size_t position, const std::string& token, const std::exception& error) {
    // The parser stands at the end of a misplaced string; its start is what the user should look at.
    const std::string_view complaint = error.what();
    if (complaint.find("unexpected string literal") != std::string_view::npos) {
      position -= std::min(position, token.size() - 1);
    }
    refuse_broken_json(text_, name_, position, complaint);
  }

 private:
  struct Container {
    Json::Array items;
    Json::Object entries;  ///< The last one waits for its value. Empty in an array.
    std::unordered_set<std::string> keys;
  };

  std::string place() const {
    std::string path;
    for (const Container& level : open_) {
      if (level.entries.empty()) {
        path += fmt::format("[{}]", level.items.size());
      } else {
        path += (path.empty() ? "" : ".") + level.entries.back().first;
      }
    }
    return fmt::format("{}: {}", name_, printable(path, 100));
  }

  void check_text(const std::string& text) const {
    if (text.find('\0') != std::string::npos) refuse(place(), "the text holds \\u0000", "remove it");
  }

  bool open() {
    if (open_.size() == limits::json_depth) {
      refuse(place(), fmt::format("nested deeper than the limit of {}", limits::json_depth),
             "check the brackets");
    }
    open_.emplace_back();
    return true;
  }

  bool close(Json value) {
    open_.pop_back();
    return add(std::move(value));
  }

  bool add(Json value) {
    if (++values_ > limits::json_values) {
      refuse(place(), fmt::format("more than the limit of {} values", limits::json_values),
             "split the job, or describe the members with a sweep");
    }
    if (values_ % 4096 == 0) interruption_point();
    if (open_.empty()) {
      result_ = std::move(value);
    } else if (open_.back().entries.empty()) {
      open_.back().items.push_back(std::move(value));
    } else {
      open_.back().entries.back().second = std::move(value);
    }
    return true;
  }

  std::string_view text_, name_;
  std::vector<Container> open_;
  std::size_t values_ = 0;
  Json result_;
};

}  // namespace

Json parse_json(std::string_view text, std::string_view name) {
  if (text.find_first_not_of(" \t\n") == std::string_view::npos) {
    refuse(name, "the file is empty", "`twinleap new schwarzschild` prints a job to start from");
  }
  JsonBuilder builder(text, name);
  nlohmann::json::sax_parse(text.begin(), text.end(), &builder, nlohmann::json::input_format_t::json,
                            /*strict=*/true, /*ignore_comments=*/true);
  return builder.result();
}

}  // namespace twinleap
