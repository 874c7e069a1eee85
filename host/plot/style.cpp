#include "plot/style.hpp"

#include <algorithm>
#include <cmath>

#include "formula/evaluator.hpp"
#include "formula/parser.hpp"
#include "plot/request.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap::plot {
namespace {

/// The value of a formula without names, such as 2*pi.
std::optional<double> constant_in(std::string_view text) {
  const Names none{[](std::string_view) { return std::optional<Expr>(); },
                   [] { return std::vector<std::string>(); },
                   [](std::string_view, std::string_view) { return false; }};
  try {
    Graph graph;
    const std::array roots{parse_formula(graph, text, none)};
    const double value = Evaluator(graph, roots)({}).front();
    return std::abs(value) < 1e300 ? std::optional(value) : std::nullopt;
  } catch (const FormulaError&) {
    return std::nullopt;
  }
}

Limits limits_in(const std::string& text, const std::string& place) {
  // A formula may have commas of its own.
  for (std::size_t comma = text.find(','); comma != text.npos; comma = text.find(',', comma + 1)) {
    const std::string low = text.substr(0, comma), high = text.substr(comma + 1);
    const Limits limits{constant_in(low), constant_in(high)};
    if ((!limits.low && !low.empty()) || (!limits.high && !high.empty())) continue;
    if (limits.low && limits.high && *limits.low >= *limits.high)
      refuse(place, fmt::format("there is nothing from {} up to {}", *limits.low, *limits.high),
             "give the lower end first");
    return limits;
  }
  refuse(place, in_quotes(text) + " is not a range",
         "give two numbers: [0, 1.5] in a job, or 0,1.5 after a flag");
}

}  // namespace

void Style::set(const std::string& key, const std::string& text, const std::string& place) {
  ScaleStyle& scale = key.starts_with("x_") ? x : key.starts_with("y_") ? y : color;
  if (key.ends_with("_label")) {
    scale.label = text;
  } else if (key.ends_with("_range")) {
    scale.limits = limits_in(text, place);
  } else if (key == "colormap") {
    require_one_of(text, ColourMap::names(), place, "colour map");
    colour_map = ColourMap(text);
  } else if (key == "stopped") {
    require_one_of(text, {"status", "value"}, place, "choice");
    hides_stopped = text == "status";
  } else if (text == "equal" || text == "auto") {
    aspect = text == "equal" ? Aspect::equal : Aspect::free;
  } else {
    const double number = constant_in(text).value_or(0);
    if (number < 0.1 || number > 10)
      refuse(place, in_quotes(text) + " is not a shape",
             "give equal, auto, or the width over the height, from 0.1 to 10");
    aspect = Aspect::ratio;
    ratio = number;
  }
}

std::string StyleKey::flag() const {
  std::string text = std::string("--") + name;
  std::replace(text.begin(), text.end(), '_', '-');
  return text;
}

}  // namespace twinleap::plot
