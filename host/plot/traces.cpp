#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "plot/frame.hpp"
#include "plot/shading.hpp"

namespace twinleap::plot {
namespace {

/// Beyond these, marks become pixels: a viewer is slow to draw that many shapes.
constexpr std::size_t most_dots = 5000, most_line_points = 200000;
constexpr Mark gap{NAN, NAN, white};

bool is_in_frame(const Mark& mark) {
  return std::abs(mark.x - 0.5) < 0.5001 && std::abs(mark.y - 0.5) < 0.5001;
}

/// Lays a disc on the raster, with a soft edge.
void paint_dot(Figure& figure, const Mark& mark, double size) {
  if (!is_in_frame(mark)) return;
  const double x = mark.x * figure.width - 0.5, y = mark.y * figure.height - 0.5, reach = size / 2 + 0.5;
  for (int j = std::max(0.0, std::ceil(y - reach)); j < std::min<double>(figure.height, y + reach); ++j)
    for (int i = std::max(0.0, std::ceil(x - reach)); i < std::min<double>(figure.width, x + reach); ++i) {
      const double cover = reach - std::sqrt((i - x) * (i - x) + (j - y) * (j - y));
      Rgb& pixel = figure.raster[j * figure.width + i];
      if (cover > 0) pixel = blend(pixel, mark.colour, std::min(cover, 1.0));
    }
}

/// Gives the figure `count` marks: as a trace, or when they are many as pixels.
template <class Function>
void add_trace(Figure& figure, Stroke stroke, double size, std::size_t count, const Function& for_each_mark) {
  if (count <= (stroke == Stroke::dots ? most_dots : most_line_points)) {
    figure.traces.push_back({stroke, size});
    for_each_mark([&](const Mark& mark) { figure.traces.back().marks.push_back(mark); });
    return;
  }
  if (figure.raster.empty()) {
    figure.raster.assign(static_cast<std::size_t>(figure.width) * figure.height, white);
    for (const auto& band : figure.bands)
      for (int j = 0; j < figure.height; ++j)
        std::fill(figure.raster.begin() + j * figure.width + std::lround(band.from * figure.width),
                  figure.raster.begin() + j * figure.width + std::lround(band.to * figure.width),
                  band.colour);
  }
  for_each_mark([&](const Mark& mark) { paint_dot(figure, mark, size); });
}

double dot_size(std::size_t count) {
  return std::clamp(520 / std::sqrt(static_cast<double>(count) + 1), 1.3, 12.0);
}

/// The rows in the order of drawing, and whether a new line begins at each.
struct Lines {
  RowList rows;
  std::vector<bool> begins;
  std::size_t count() const { return std::count(begins.begin(), begins.end(), true); }
};

/// Orders every double, NaN too. g++ 11 has no std::strong_order for them.
std::int64_t rank_of(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  return bits < 0 ? bits ^ INT64_MAX : bits;
}

/// A line for each combination of the keys.
Lines group_into_lines(RowList rows, const std::vector<const Series*>& keys, const Series* order) {
  const auto before = [](const std::vector<const Series*>& columns, std::size_t a, std::size_t b) {
    for (const auto* column : columns)
      if (const auto sign = rank_of(column->values[a]) <=> rank_of(column->values[b]); std::is_neq(sign))
        return std::is_lt(sign);
    return false;
  };
  if (order) {
    auto columns = keys;
    columns.push_back(order);
    std::stable_sort(rows.begin(), rows.end(),
                     [&](std::size_t a, std::size_t b) { return before(columns, a, b); });
  }
  std::vector<bool> begins(rows.size(), true);
  for (std::size_t i = 1; i < rows.size(); ++i) begins[i] = before(keys, rows[i - 1], rows[i]);
  return {std::move(rows), std::move(begins)};
}

/// Draws each y column. `keep` says which rows have a point; a line breaks at the others.
template <class Predicate>
void add_columns(Figure& figure, Data& data, const View& view, const Lines& lines, const Shading& shading,
                 Stroke stroke, double size, const Predicate& keep) {
  const auto& x = data[view.x].values;
  for (std::size_t c = 0; c < view.y.size(); ++c) {
    const auto& y = data[view.y[c]].values;
    // Later columns are dashed, so that curves which coincide can both be seen.
    const Stroke style = c > 0 && stroke == Stroke::line ? Stroke::dashes : stroke;
    add_trace(figure, style, c == 0 && view.y.size() > 1 ? 1.5 * size : size, lines.rows.size(),
              [&](const auto& put) {
                for (std::size_t i = 0; i < lines.rows.size(); ++i) {
                  const std::size_t row = lines.rows[i];
                  if (lines.begins[i] || !keep(row)) put(gap);
                  if (keep(row))
                    put({figure.x.place(x[row]), figure.y.place(y[row]),
                         c == 0 ? shading(row) : category_colour(c)});
                }
              });
  }
}

void explain_columns(Figure& figure, const View& view, bool joined) {
  if (view.y.size() == 1) return;
  for (std::size_t c = 0; c < view.y.size(); ++c)
    figure.legend.push_back({view.y[c], category_colour(c),
                             joined ? std::optional(c ? Stroke::dashes : Stroke::line) : std::nullopt});
}

/// The rows that no line reaches, because their neighbours have no value.
Lines isolated_rows(Data& data, const View& view, const Lines& lines, const Scale& scale) {
  const auto& y = data[view.y.front()].values;
  const auto has_point = [&](std::size_t i) {
    return !is_failure(data.outcomes()[data.status(lines.rows[i])]) &&
           !std::isnan(scale.position(y[lines.rows[i]]));
  };
  const auto joins_previous = [&](std::size_t i) {
    return i < lines.rows.size() && !lines.begins[i] && has_point(i - 1) && has_point(i);
  };
  Lines alone;
  for (std::size_t i = 0; i < lines.rows.size(); ++i)
    if (has_point(i) && !joins_previous(i) && !joins_previous(i + 1)) alone.rows.push_back(lines.rows[i]);
  alone.begins.resize(alone.rows.size());
  return alone;
}

/// Marks the stretches of x where members failed, or stopped while others did not.
void add_bands(Figure& figure, Data& data, const std::string& x_name) {
  const auto& outcomes = data.outcomes();
  const bool stops_tell =
      std::count_if(outcomes.begin(), outcomes.end(), [](Outcome o) { return !is_failure(o); }) > 1;
  const auto &x = data[x_name].values, &known = data.distinct(x_name);
  const auto pixel_between = [&](double a, double b) {
    const double place = figure.x.place(a), other = figure.x.place(b);
    return std::clamp(std::isnan(other) ? place : (place + other) / 2, 0.0, 1.0) * figure.width;
  };
  std::vector<std::size_t> counts(outcomes.size());
  std::vector<int> status_at(figure.width + 1, -1);
  for (std::size_t row = 0; row < data.rows(); ++row) {
    const std::size_t s = data.status(row);
    if (!is_failure(outcomes[s]) && (outcomes[s] == Outcome::ok || !stops_tell)) continue;
    if (!figure.x.limits.holds(x[row])) continue;
    ++counts[s];
    if (std::isnan(figure.x.place(x[row]))) continue;
    const auto here = std::lower_bound(known.begin(), known.end(), x[row]);
    const int first =
        std::min(figure.width - 1.0, pixel_between(*here, here == known.begin() ? *here : here[-1]));
    const double last = pixel_between(*here, here + 1 == known.end() ? *here : here[1]);
    for (int p = first; p == first || p < last; ++p)
      if (status_at[p] < 0 || outcomes[status_at[p]] < outcomes[s]) status_at[p] = static_cast<int>(s);
  }
  auto colours = status_colours(data, true);
  for (std::size_t s = 0; s < colours.size(); ++s) {
    if (outcomes[s] != Outcome::unstarted)
      colours[s] = blend(colours[s], white, is_failure(outcomes[s]) ? 0.6 : 0.84);
    if (counts[s] > 0) figure.legend.push_back({counted(data.status_names()[s], counts[s]), colours[s]});
  }
  for (int first = 0, p = 1; p <= figure.width; ++p) {
    if (status_at[p] == status_at[first]) continue;
    if (status_at[first] >= 0)
      figure.bands.push_back({1.0 * first / figure.width, 1.0 * p / figure.width, colours[status_at[first]]});
    first = p;
  }
}

void note_strays(Figure& figure, Data& data, const View& view, const RowList& rows) {
  std::size_t count = 0;
  const auto& x = data[view.x].values;
  for (const auto& name : view.y) {
    const auto& y = data[name].values;
    for (const std::size_t row : rows) {
      const Mark mark{figure.x.place(x[row]), figure.y.place(y[row])};
      count += std::isfinite(mark.x + mark.y) && figure.y.limits.holds(y[row]) && !is_in_frame(mark);
    }
  }
  if (count > 0)
    figure.legend.push_back({.text = counted("points outside the frame", count), .is_heading = true});
}

}  // namespace

Figure draw_curves(Data& data, const View& view) {
  const auto is_sound = [&](std::size_t row) { return !is_failure(data.outcomes()[data.status(row)]); };
  RowList sound = all_rows(data);
  std::erase_if(sound, [&](std::size_t row) { return !is_sound(row); });
  std::vector<const Series*> keys;
  if (data.distinct(view.x).size() < data.rows())
    for (const auto& name : data.varying_inputs())
      if (name != view.x && data.distinct(name).size() < data.rows()) keys.push_back(&data[name]);
  const Lines lines = group_into_lines(all_rows(data), keys, &data[view.x]);
  const bool sparse = lines.rows.size() <= 48 * lines.count();

  Figure figure;
  figure.x = fitted_scale(data, "x", {view.x}, lines.rows, sparse ? 0.04 : 0);
  figure.y = fitted_scale(data, "y", view.y, rows_in_view(data, view, sound), 0.05);
  if (data.request().style.aspect != Aspect::fitted) shape_frame(figure, data, view);
  const Shading shading(data, view.color, sound, false);
  explain_columns(figure, view, true);
  shading.explain(figure);
  add_bands(figure, data, view.x);
  add_columns(figure, data, view, lines, shading, Stroke::line, lines.count() > 8 ? 2 : 4, is_sound);
  if (sparse) {
    add_columns(figure, data, view, lines, shading, Stroke::dots, dot_size(data.rows()), is_sound);
  } else if (const Lines alone = isolated_rows(data, view, lines, figure.y); !alone.rows.empty()) {
    add_columns(figure, data, view, alone, shading, Stroke::dots, 5, is_sound);
  }
  return figure;
}

Figure draw_points(Data& data, const View& view, bool joined) {
  const Lines lines = group_into_lines(all_rows(data), {&data.member()}, nullptr);
  const RowList shown = rows_in_view(data, view, lines.rows);
  const bool along_time = data.role(view.x) == Role::time, along_input = data.role(view.x) == Role::input;
  const bool is_section = data.table().is_section() && !joined;
  const auto strays = [&](const std::string& name) {
    return is_section && data.role(name) != Role::input && data.role(name) != Role::time ? Strays::left_out
                                                                                         : Strays::shown;
  };
  Figure figure{1200, along_time ? 760 : 900};
  const double margin = joined && along_time ? 0 : is_section && along_input ? 0.01 : 0.04;
  figure.x = fitted_scale(data, "x", {view.x}, shown, margin, strays(view.x));
  figure.y = fitted_scale(data, "y", view.y, shown, 0.04, strays(view.y.front()));
  shape_frame(figure, data, view);
  // A line may cross the frame between two points outside it.
  const Shading shading(data, view.color, joined ? lines.rows : shown, !data.is_recording());
  explain_columns(figure, view, joined);
  shading.explain(figure);
  if (is_section) note_strays(figure, data, view, shown);
  const double size = !joined               ? dot_size(shown.size()) * (data.is_recording() ? 0.8 : 1.5)
                      : data.rows() > 20000 ? 1.3
                                            : 2.5;
  add_columns(figure, data, view, lines, shading, joined ? Stroke::line : Stroke::dots,
              joined ? size : std::max(size, 1.6), [](std::size_t) { return true; });
  return figure;
}

}  // namespace twinleap::plot
