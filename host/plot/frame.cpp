#include "plot/frame.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "plot/meaning.hpp"

namespace twinleap::plot {
namespace {

using Span = std::pair<double, double>;

/// The span without the few points that lie far from the rest, if those would take most of it.
Span without_strays(std::vector<double> positions, Span whole) {
  if (positions.size() < 20) return whole;
  const auto few = static_cast<std::ptrdiff_t>(1 + positions.size() / 40);
  std::nth_element(positions.begin(), positions.begin() + few, positions.end());
  const double low = positions[few];
  std::nth_element(positions.begin(), positions.end() - few - 1, positions.end());
  const double high = positions.end()[-few - 1], reach = (high - low) / 2;
  Span near{low, high};
  for (const double position : positions)
    if (position >= low - reach && position <= high + reach)
      near = {std::min(near.first, position), std::max(near.second, position)};
  // Points that settle on one spot leave no scale but that of their approach.
  const bool is_spot = reach <= 1e-6 * std::max(std::abs(low), std::abs(high));
  return !is_spot && 2.5 * (near.second - near.first) < whole.second - whole.first ? near : whole;
}

void set_size(Figure& figure, double ratio) {
  const double height = std::min({std::sqrt(1024 * 1024 / ratio), 1100.0, 1400 / ratio});
  figure.height = static_cast<int>(std::lround(height));
  figure.width = static_cast<int>(std::lround(figure.height * ratio));
}

/// About its middle, or away from the one end that the user gave.
void widen(Scale& scale, double span) {
  const double share_below = !scale.limits.low == !scale.limits.high ? 0.5 : scale.limits.low ? 0 : 1;
  scale.low -= share_below * (span - scale.span());
  scale.high = scale.low + span;
}

bool has_equal_scales(const Figure& figure, const Data& data, const View& view) {
  const Aspect aspect = data.request().style.aspect;
  if (aspect != Aspect::fitted) return aspect == Aspect::equal;
  if (figure.x.log || figure.y.log || view.y.size() > 1) return false;
  const Lengths lengths = view.plane ? Lengths::yes : are_lengths(data, view.x, view.y.front());
  const double ratio = figure.x.span() / figure.y.span();
  return lengths == Lengths::yes || (lengths == Lengths::perhaps && ratio > 1 / 3.2 && ratio < 3.2);
}

}  // namespace

RowList all_rows(const Data& data) {
  RowList rows(data.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

RowList rows_in_view(Data& data, const View& view, RowList rows) {
  const Style& style = data.request().style;
  const auto &x = data[view.x].values, &y = data[view.y.front()].values;
  std::erase_if(rows, [&](std::size_t row) {
    return !style.x.limits.holds(x[row]) || (view.y.size() == 1 && !style.y.limits.holds(y[row]));
  });
  return rows;
}

Scale fitted_scale(Data& data, const char* which, const std::vector<std::string>& names, const RowList& rows,
                   double margin, Strays strays) {
  Scale scale = data.scale(which, names);
  Span span{INFINITY, -INFINITY};
  std::vector<double> positions;
  for (const auto& name : names) {
    const auto& values = data[name].values;
    for (const std::size_t row : rows) {
      const double position = scale.position(values[row]);
      span = {std::fmin(span.first, position), std::fmax(span.second, position)};
      if (strays == Strays::left_out && std::isfinite(position)) positions.push_back(position);
    }
  }
  span = without_strays(std::move(positions), span);
  scale.set_range(span.first, span.second, margin);
  return scale;
}

void shape_frame(Figure& figure, const Data& data, const View& view) {
  const Style& style = data.request().style;
  if (style.aspect == Aspect::ratio) set_size(figure, style.ratio);
  if (!has_equal_scales(figure, data, view)) return;
  // A range that is ours to choose is widened sooner than the frame becomes a sliver.
  const double natural = figure.x.span() / figure.y.span();
  const Scale& shorter = natural > 1 ? figure.y : figure.x;
  const bool is_given = (shorter.limits.low && shorter.limits.high) ||
                        data.role(natural > 1 ? view.y[0] : view.x) == Role::input;
  const double most = is_given ? 10 : 2;
  set_size(figure, std::clamp(natural, 1 / most, most));
  const double pixel = std::max(figure.x.span() / figure.width, figure.y.span() / figure.height);
  widen(figure.x, pixel * figure.width);
  widen(figure.y, pixel * figure.height);
}

}  // namespace twinleap::plot
