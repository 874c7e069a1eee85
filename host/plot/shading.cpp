#include "plot/shading.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "plot/names.hpp"
#include "text/format.hpp"

namespace twinleap::plot {
namespace {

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
      fills_area_(fills_area),
      status_colours_(status_colours(data, by_status_)),
      status_counts_(status_colours_.size()),
      map_("viridis") {
  if (!column_.empty() && !by_status_) {
    series_ = &data[column_];
    scale_ = data.scale("color", {column_});
    map_ = data.request().style.colour_map.value_or(is_exponent(column_) && !scale_.log ? ColourMap("RdBu_r")
                                                                                        : map_);
    choose_hidden_outcome(rows);
    auto valued = rows;
    std::erase_if(valued, [&](std::size_t row) { return shows_status(row); });
    categories_ = Categories(data, column_, valued);
    if (categories_.empty()) fit_range(valued);
  }
  for (const std::size_t row : rows) status_counts_[data.status(row)] += shows_status(row);
  if (!by_status_) set_statuses_apart();
}

/// Values at a stop and values at the end of the run mean different things, so only one kind is shown.
void Shading::choose_hidden_outcome(const std::vector<std::size_t>& rows) {
  const Role role = data_.role(column_);
  const bool is_result = role == Role::measure || role == Role::variable || role == Role::time;
  if (!is_result || !data_.has_stops() || (data_.is_recording() && find_column(data_.table(), column_)))
    return;
  const std::optional<bool> asked = data_.request().style.hides_stopped;
  if (asked.value_or(false)) {
    hidden_ = Outcome::stop;
  } else if (role == Role::time) {
    hidden_ = Outcome::ok;  // It means never, not `until`.
  } else if (!asked) {
    std::size_t ended = 0, stopped = 0;
    for (const std::size_t row : rows) {
      ended += data_.outcomes()[data_.status(row)] == Outcome::ok;
      stopped += data_.outcomes()[data_.status(row)] == Outcome::stop;
    }
    // Where nearly all stop, as rays do, the job is about where they stop.
    const bool stops_are_the_aim = ended == 0 || (stopped >= 9 * ended && !needs_whole_run(column_));
    if (stopped > 0) hidden_ = stops_are_the_aim ? Outcome::ok : Outcome::stop;
  }
}

bool Shading::shows_status(std::size_t row) const {
  const Outcome outcome = data_.outcomes()[data_.status(row)];
  return by_status_ || is_failure(outcome) || outcome == hidden_ ||
         (series_ && !std::isfinite(series_->values[row]));
}

void Shading::set_statuses_apart() {
  std::vector<Rgb> taken = bar_;
  for (const LegendEntry& entry : categories_.legend())
    if (!entry.is_heading) taken.push_back(entry.colour);
  // By name, so that the order in a file does not matter.
  std::map<std::string, std::size_t> shown;
  for (std::size_t s = 0; s < status_counts_.size(); ++s)
    if (status_counts_[s] > 0) shown[data_.status_names()[s]] = s;
  for (const auto& [name, s] : shown) {
    const bool lacks_value = data_.outcomes()[s] == Outcome::ok && hidden_ != Outcome::ok;
    status_colours_[s] = colour_apart_from(lacks_value ? 0x9c8f7a : status_colours_[s], taken);
    taken.push_back(status_colours_[s]);
  }
}

void Shading::fit_range(const std::vector<std::size_t>& rows) {
  std::vector<double> positions;
  for (const std::size_t row : rows) {
    const double position = scale_.position(series_->values[row]);
    if (std::isfinite(position)) positions.push_back(position);
  }
  if (positions.empty()) return;
  const auto extremes = std::minmax_element(positions.begin(), positions.end());
  double low = *extremes.first, high = *extremes.second;
  // A few outliers must not take the colour map for themselves; but however rare, chaos is no outlier.
  const bool exponent = is_exponent(column_) && !scale_.log;
  const double most_low = quantile(positions, 0.01), most_high = quantile(positions, 0.99);
  const double tail = (high - low) / 3;
  const bool clips_low =
      !scale_.limits.low && most_high > most_low && most_low - low > tail && !(exponent && most_low >= 0);
  const bool clips_high = !scale_.limits.high && most_high > most_low && high - most_high > tail && !exponent;
  if (clips_low) low = most_low;
  if (clips_high) high = most_high;
  if (clips_low || clips_high) scale_.label += " (clipped)";
  if (exponent) low = std::min(low, 0.0), high = std::max(high, 0.0);
  scale_.set_range(low, high);
  constexpr int steps = 128;
  for (int i = 0; i <= steps; ++i) bar_.push_back(mapped(scale_.low + scale_.span() * i / steps));
}

Rgb Shading::mapped(double position) const {
  if (std::isnan(position)) position = scale_.low;
  position = std::clamp(position, scale_.low, scale_.high);
  if (map_.diverges() && !scale_.log && (is_exponent(column_) || (scale_.low < 0 && scale_.high > 0))) {
    // Each sign has its own extent, within limits: noise about zero must stay pale.
    const double least = std::max(-scale_.low, scale_.high) / 8;
    return map_(0.5 + 0.5 * position / std::max(position < 0 ? -scale_.low : scale_.high, least));
  }
  const double palest =
      fills_area_ || data_.request().style.colour_map ? 1 : 0.88;  // yellow fades into paper
  return map_(palest * (position - scale_.low) / scale_.span());
}

Rgb Shading::operator()(std::size_t row) const {
  if (shows_status(row)) return status_colours_[data_.status(row)];
  if (!series_) return category_colour(0);
  const double value = series_->values[row];
  if (!categories_.empty()) return categories_(value);
  return mapped(value >= 1e300 ? scale_.high : scale_.position(value));
}

void Shading::explain(Figure& figure) const {
  if (!bar_.empty()) figure.bar = {scale_, bar_};
  figure.legend.insert(figure.legend.end(), categories_.legend().begin(), categories_.legend().end());
  if (const std::string label = data_.request().style.color.label.value_or(""); by_status_ && !label.empty())
    figure.legend.push_back({.text = label, .is_heading = true});
  for (std::size_t s = 0; s < status_counts_.size(); ++s) {
    if (status_counts_[s] == 0) continue;
    std::string name = data_.status_names()[s];
    if (data_.outcomes()[s] == Outcome::ok && !by_status_)
      name = hidden_ == Outcome::ok ? "never stopped" : "no value";
    figure.legend.push_back(
        {data_.is_recording() ? name : counted(name, status_counts_[s]), status_colours_[s]});
  }
}

}  // namespace twinleap::plot
