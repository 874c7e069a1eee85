#include "plot/categories.hpp"

#include <algorithm>
#include <cmath>

#include "plot/names.hpp"
#include "text/format.hpp"

namespace twinleap::plot {
namespace {

constexpr Rgb no_period_colour = 0xf4f1e8, other_colour = 0x55504a;

using Counts = std::map<double, std::size_t>;

/// Empty if a value is not whole, or they are far too many.
Counts count_whole_numbers(const std::vector<double>& values, const std::vector<std::size_t>& rows) {
  Counts counts;
  for (const std::size_t row : rows) {
    const double value = values[row];
    if (value != std::round(value) || std::abs(value) > 1e9 || counts.size() > 1000) return {};
    ++counts[value + 0.0];  // -0 is 0
  }
  return counts;
}

/// Keeps the commonest values, and returns how many rows have the others.
std::size_t keep_commonest(Counts& counts, std::size_t most) {
  std::size_t dropped = 0;
  while (counts.size() > most) {
    const auto rarest = std::min_element(counts.rbegin(), counts.rend(),
                                         [](const auto& a, const auto& b) { return a.second < b.second; });
    dropped += rarest->second;
    counts.erase(std::next(rarest).base());
  }
  return dropped;
}

}  // namespace

Categories::Categories(Data& data, const std::string& column, const std::vector<std::size_t>& rows) {
  const Request& request = data.request();
  const Role role = data.role(column);
  const bool asks_for_bar = request.style.colour_map && data[column].texts.empty();
  if (asks_for_bar) return;
  if (role == Role::input || role == Role::member) {
    const Limits& limits = request.style.color.limits;
    if (data.distinct(column).size() <= most_named_inputs && !limits.low && !limits.high)
      list_inputs(data, column);
  } else if (role != Role::time && !is_diagnostic(column) && !is_exponent(column) &&
             !request.is_log("color", spans_decades(column))) {
    list_whole_numbers(data, column, rows);
  }
}

void Categories::list_inputs(Data& data, const std::string& column) {
  const std::string label = data.request().style.color.label.value_or(column);
  const auto& texts = data[column].texts;
  for (const double value : data.distinct(column)) {
    const Rgb colour = category_colour(colours_.size());
    colours_[value] = colour;
    legend_.push_back({texts.empty() ? label + (label.empty() ? "" : " = ") + pretty_number(value)
                                     : texts[static_cast<std::size_t>(value)],
                       colour});
  }
}

void Categories::list_whole_numbers(Data& data, const std::string& column,
                                    const std::vector<std::size_t>& rows) {
  const ScaleStyle& style = data.request().style.color;
  Counts counts = count_whole_numbers(data[column].values, rows);
  // A few values of a variable may be whole by chance.
  if (data.role(column) == Role::variable && rows.size() < 4 * counts.size()) return;
  const bool is_period = data.request().is_period(column), has_none = is_period && counts.erase(0) > 0;
  bool has_others =
      std::erase_if(counts, [&](const auto& item) { return !style.limits.holds(item.first); }) > 0;
  const std::size_t rare = keep_commonest(counts, category_colours);
  // Counts that spread over many values are a quantity, which a colour bar shows better.
  if ((!is_period && 20 * rare > rows.size()) || (counts.empty() && !has_none)) return;
  has_others = has_others || rare > 0;

  // A small number has the same colour in every picture. The others take the colours that are left.
  const auto own_colour = [&](double value) { return value - (is_period ? 1 : 0); };
  std::vector<std::size_t> unused;
  for (std::size_t c = category_colours; c-- > 0;)
    if (!counts.contains(static_cast<double>(c) + (is_period ? 1 : 0))) unused.push_back(c);
  if (const std::string label = style.label.value_or(column); !label.empty())
    legend_.push_back({.text = label, .is_heading = true});
  for (const auto& [value, count] : counts) {
    const bool is_small = own_colour(value) >= 0 && own_colour(value) < category_colours;
    colours_[value] = category_colour(is_small ? static_cast<std::size_t>(own_colour(value)) : unused.back());
    if (!is_small) unused.pop_back();
    legend_.push_back({fmt::format("{}{:.0f}", value < 0 ? "−" : "", std::abs(value)), colours_[value]});
  }
  if (has_others) legend_.push_back({"other", other_colour});
  if (has_none) legend_.push_back({"none", colours_[0] = no_period_colour});
}

Rgb Categories::operator()(double value) const {
  const auto found = colours_.find(value);
  return found == colours_.end() ? other_colour : found->second;
}

}  // namespace twinleap::plot
