#include "plot/shading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "plot/names.hpp"

namespace twinleap::plot {
namespace {

constexpr std::size_t most_categories = 8;

double quantile(std::vector<double>& values, double fraction) {
  const auto place = values.begin() + std::lround(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace

std::vector<Rgb> status_colours(const Data& data, bool stops_are_categories) {
  const auto& names = data.status_names();
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return names[a] < names[b]; });
  std::vector<Rgb> colours(names.size());
  std::size_t stops = 0, unstarted = 0, breakdowns = 0;
  for (const std::size_t s : order) {
    switch (data.outcomes()[s]) {
      case Outcome::ok: colours[s] = stops_are_categories ? 0xa6cee3 : 0x14101c; break;
      case Outcome::stop:
        colours[s] = stops_are_categories ? category_colour(stops++) : valueless_colour(stops++);
        break;
      case Outcome::unstarted: colours[s] = unstarted_colour(unstarted++); break;
      case Outcome::breakdown: colours[s] = failure_colour(breakdowns++); break;
    }
  }
  return colours;
}

std::string counted(const std::string& name, std::size_t count) {
  return fmt::format("{} ({})", name, count);
}

Shading::Shading(Data& data, std::string column, const std::vector<std::size_t>& rows, bool fills_area)
    : data_(data),
      column_(std::move(column)),
      by_status_(data.role(column_) == Role::status),
      // Where the time is that of a stop, `ok` means never, not `until`.
      hides_ok_(data.role(column_) == Role::time && data.has_stops() && !data.is_recording()),
      fills_area_(fills_area),
      status_colours_(status_colours(data, by_status_)),
      status_counts_(status_colours_.size()) {
  if (!column_.empty() && !by_status_) {
    series_ = &data[column_];
    scale_ = data.scale("color", {column_});
    const bool names_members = data.role(column_) == Role::input || data.role(column_) == Role::member;
    if (names_members && data.distinct(column_).size() <= most_categories)
      categories_ = data.distinct(column_);
    if (categories_.empty()) fit_range(rows);
  }
  for (const std::size_t row : rows) status_counts_[data.status(row)] += shows_status(row);
  for (std::size_t s = 0; s < status_colours_.size(); ++s)  // `ok` must differ from a stop without a value
    if (data.outcomes()[s] == Outcome::ok && !by_status_ && !hides_ok_) status_colours_[s] = 0x9c8f7a;
}

bool Shading::shows_status(std::size_t row) const {
  const Outcome outcome = data_.outcomes()[data_.status(row)];
  return by_status_ || is_failure(outcome) || (hides_ok_ && outcome == Outcome::ok) ||
         (series_ && !std::isfinite(series_->values[row]));
}

void Shading::fit_range(const std::vector<std::size_t>& rows) {
  std::vector<double> positions;
  for (const std::size_t row : rows) {
    const double position = scale_.position(series_->values[row]);
    if (!shows_status(row) && std::isfinite(position)) positions.push_back(position);
  }
  has_bar_ = !positions.empty();
  if (!has_bar_) return;
  const auto extremes = std::minmax_element(positions.begin(), positions.end());
  double low = *extremes.first, high = *extremes.second;
  // A few outliers must not take the colour map for themselves; but however rare, chaos is no outlier.
  const bool exponent = is_exponent(column_) && !scale_.log;
  const double most_low = quantile(positions, 0.01), most_high = quantile(positions, 0.99);
  const double tail = (high - low) / 3;
  const bool clips_low = most_high > most_low && most_low - low > tail && !(exponent && most_low >= 0);
  const bool clips_high = most_high > most_low && high - most_high > tail && !exponent;
  if (clips_low) low = most_low;
  if (clips_high) high = most_high;
  if (clips_low || clips_high) scale_.label += " (clipped)";
  if (exponent) low = std::min(low, 0.0), high = std::max(high, 0.0);
  scale_.set_range(low, high);
}

Rgb Shading::mapped(double position) const {
  if (std::isnan(position)) position = scale_.low;
  if (is_exponent(column_) && !scale_.log) {
    // Each sign has its own extent, within limits: noise about zero must stay pale.
    const double least = std::max(-scale_.low, scale_.high) / 8;
    return diverging_colour(position / std::max(position < 0 ? -scale_.low : scale_.high, least));
  }
  const double palest = fills_area_ ? 1 : 0.88;  // yellow lines fade into white paper
  return sequential_colour(palest * std::min(1.0, (position - scale_.low) / (scale_.high - scale_.low)));
}

Rgb Shading::operator()(std::size_t row) const {
  if (shows_status(row)) return status_colours_[data_.status(row)];
  if (!series_) return category_colour(0);
  const double value = series_->values[row];
  if (categories_.empty()) return mapped(value >= 1e300 ? scale_.high : scale_.position(value));
  return category_colour(std::lower_bound(categories_.begin(), categories_.end(), value) -
                         categories_.begin());
}

void Shading::explain(Figure& figure) const {
  if (has_bar_) {
    constexpr int steps = 128;
    figure.bar = {scale_, {}};
    for (int i = 0; i <= steps; ++i)
      figure.bar->colours.push_back(mapped(scale_.low + (scale_.high - scale_.low) * i / steps));
  }
  for (std::size_t c = 0; c < categories_.size(); ++c)
    figure.legend.push_back({series_->texts.empty()
                                 ? column_ + " = " + pretty_number(categories_[c])
                                 : series_->texts[static_cast<std::size_t>(categories_[c])],
                             category_colour(c)});
  for (std::size_t s = 0; s < status_counts_.size(); ++s) {
    if (status_counts_[s] == 0) continue;
    std::string name = data_.status_names()[s];
    if (data_.outcomes()[s] == Outcome::ok && !by_status_) name = hides_ok_ ? "never stopped" : "no value";
    figure.legend.push_back(
        {data_.is_recording() ? name : counted(name, status_counts_[s]), status_colours_[s]});
  }
}

}  // namespace twinleap::plot
