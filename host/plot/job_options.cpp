#include "plot/job_options.hpp"

#include <algorithm>

#include "plot/request.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/suggest.hpp"
#include "twinleap/error.hpp"

namespace twinleap::plot {
namespace {

std::vector<std::string> texts_in(const Json& value) {
  if (value.text()) return {*value.text()};
  std::vector<std::string> texts;
  for (const auto& item : value.items())
    if (item.text()) texts.push_back(*item.text());
  return texts;
}

/// As a flag would give it.
std::string flag_text(const Json& value) {
  if (value.text()) return *value.text();
  if (value.number()) return fmt::format("{}", *value.number());
  if (value.items().size() == 2) return flag_text(value.items()[0]) + "," + flag_text(value.items()[1]);
  if (value.is_null()) return "";
  std::string text = to_json_text(value);
  std::erase(text, '\n');
  return text;
}

/// What is wrong with the value of a known key, or nothing.
std::string fault_in(const std::string& key, const Json& value, const std::string& place) {
  const bool is_style = std::any_of(style_keys.begin(), style_keys.end(),
                                    [&](const StyleKey& known) { return key == known.name; });
  try {
    const bool is_list =
        (key == "y" || key == "log") && value.array() && texts_in(value).size() == value.items().size();
    if (!value.text() && !is_list && key != "aspect" && !key.ends_with("_range"))
      refuse(place, "the value is not text", "put it in double quotes");
    if (is_style) Style().set(key, flag_text(value), place);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace

PlotOptions with_job_defaults(PlotOptions options, const Json& job) {
  const Json defaults = job["plot"];
  if (options.title.empty() && job["title"].text() && !defaults.has("title"))
    options.title = *job["title"].text();
  const auto fill = [&](std::string& option, const char* key) {
    if (option.empty() && defaults[key].text()) option = *defaults[key].text();
  };
  const auto differs = [&](const std::string& option, const char* key) {
    return !option.empty() && texts_in(defaults[key]) != std::vector{option};
  };
  // The job's choices describe one picture; another kind or recording is another picture.
  if ((defaults.has("kind") && differs(options.kind, "kind")) || differs(options.recording, "recording"))
    return options;
  // And what it says of a scale is said of the column that it put there.
  const auto is_replaced = [&](char scale) {
    return scale == 'x'   ? differs(options.x, "x")
           : scale == 'y' ? !options.y.empty() && options.y != texts_in(defaults["y"])
                          : differs(options.color, "color");
  };
  if (options.log.empty())
    for (const auto& scale : texts_in(defaults["log"]))
      if (!is_replaced(scale[0])) options.log.push_back(scale);
  for (const StyleKey& key : style_keys)
    if (defaults.has(key.name) && fault_in(key.name, defaults[key.name], "").empty() &&
        std::none_of(key.scales.begin(), key.scales.end(), is_replaced))
      options.style.try_emplace(key.name, flag_text(defaults[key.name]));
  fill(options.x, "x");
  fill(options.color, "color");
  fill(options.kind, "kind");
  fill(options.title, "title");
  fill(options.recording, "recording");
  if (options.y.empty()) options.y = texts_in(defaults["y"]);
  return options;
}

std::vector<std::string> job_warnings(const Json& job, const std::string& place) {
  std::vector<std::string> known{"x", "y", "color", "kind", "recording", "log", "title"}, warnings;
  for (const StyleKey& key : style_keys) known.emplace_back(key.name);
  // Other programs' words, which are too far from ours to pass for misspellings.
  static const std::map<std::string, std::string> foreign{
      {"xlim", "x_range"},        {"ylim", "y_range"},     {"clim", "color_range"},
      {"vmin", "color_range"},    {"vmax", "color_range"}, {"cmap", "colormap"},
      {"cbrange", "color_range"}, {"palette", "colormap"}, {"clabel", "color_label"},
      {"cblabel", "color_label"}};
  const Json plot = job["plot"];
  for (const auto& [key, value] : plot.entries()) {
    if (value.is_null()) continue;
    if (!contains(known, key)) {
      const auto likely = foreign.contains(key) ? foreign.at(key) : closest(key, known);
      warnings.push_back(fmt::format("{}: plot: the unknown key {} is ignored\n    {}", place, in_quotes(key),
                                     likely ? fmt::format("did you mean {}?", in_quotes(*likely))
                                            : fmt::format("choose from {}", fmt::join(known, ", "))));
    } else if (std::string fault = fault_in(key, value, fmt::format("{}: plot.{}", place, key));
               !fault.empty()) {
      warnings.push_back(fault.insert(std::min(fault.find('\n'), fault.size()), ", so the key is ignored"));
    }
  }
  return warnings;
}

}  // namespace twinleap::plot
