#include <algorithm>
#include <cmath>

#include "plot/kinds.hpp"
#include "plot/names.hpp"

namespace twinleap::plot {
namespace {

std::string first_other(const std::vector<std::string>& names, const std::vector<std::string>& taken,
                        const std::string& fallback) {
  for (const auto& name : names)
    if (!contains(taken, name)) return name;
  return fallback;
}

/// What the job was run for: its first measure of the physics; else how or when members stopped.
std::string main_column(const Data& data, bool as_colour) {
  const auto measures = names_with_role(data.members(), Role::measure);
  const auto physical = std::find_if_not(measures.begin(), measures.end(), is_diagnostic);
  if (physical != measures.end()) return *physical;
  if (as_colour && data.has_stops()) return "status";
  if (!measures.empty()) return measures.front();
  return names_with_role(data.members(), data.has_stops() ? Role::time : Role::variable).front();
}

Figure compose_members(Data& data, const std::string& kind, View view) {
  const auto inputs = data.varying_inputs();
  const auto numbers =
      std::count_if(inputs.begin(), inputs.end(), [&](const auto& name) { return data[name].texts.empty(); });
  const bool over_two_inputs =
      view.y.empty() ? numbers >= 2 : view.y.size() == 1 && data.role(view.y[0]) == Role::input;
  if (view.x.empty()) view.x = first_other(inputs, view.y, member_column);
  const bool along_input = data.role(view.x) == Role::input || data.role(view.x) == Role::member;

  if (kind == "map" || (kind != "curve" && over_two_inputs && along_input)) {
    if (view.y.empty()) view.y = {first_other(inputs, {view.x}, member_column)};
    if (view.color.empty()) view.color = main_column(data, true);
    const bool grid = kind != "scatter" && forms_grid(data, view.x, view.y.front());
    return grid ? draw_map(data, view) : draw_points(data, view, false);
  }
  if (view.y.empty()) view.y = {main_column(data, false)};
  if (kind == "scatter" || (kind.empty() && !along_input)) {
    if (view.color.empty() && view.y.size() == 1 && data.has_stops()) view.color = "status";
    return draw_points(data, view, false);
  }
  if (view.color.empty() && view.y.size() == 1 && data.distinct(view.x).size() < data.rows())
    view.color = first_other(inputs, {view.x}, "");
  return draw_curves(data, view);
}

/// The variable that defines a section varies only by the error of locating it.
bool varies(const Series& series) {
  double low = INFINITY, high = -INFINITY;
  for (const double value : series.values) low = std::fmin(low, value), high = std::fmax(high, value);
  return high - low > 1e-5 * std::max(1.0, std::abs(high));
}

/// The first variable that varies, against its momentum where the names tell which that is.
void choose_variables(Data& data, View& view, bool prefer_momentum) {
  const auto all = names_with_role(data.table(), Role::variable);
  if (!view.x.empty() && !view.y.empty()) return;
  data.load(all);
  auto names = all;
  std::erase_if(names, [&](const std::string& name) { return !varies(data[name]); });
  if (names.size() < 2) names = all;
  if (contains(names, "r")) std::erase(names, "t");  // a metric's coordinate time only grows
  const std::string time = names_with_role(data.table(), Role::time).front();
  if (view.x.empty()) view.x = view.y.empty() && names.size() > 1 ? names.front() : time;
  if (!view.y.empty()) return;
  view.y = {first_other(names, {view.x}, time)};
  for (const char* prefix : {"p", "p_", "v", "v_"})
    if (prefer_momentum && contains(names, prefix + view.x)) view.y = {prefix + view.x};
}

/// Projects spherical or polar coordinates on the equatorial plane.
void choose_plane(Data& data, View& view) {
  const bool spherical = find_column(data.table(), "theta") != nullptr;
  data.load({"r", "phi", "theta"});
  Series x = data["r"], y = x;
  const auto &phi = data["phi"].values, &theta = data[spherical ? "theta" : "phi"].values;
  for (std::size_t i = 0; i < phi.size(); ++i) {
    const double sine = spherical ? std::sin(theta[i]) : 1;
    x.values[i] *= sine * std::cos(phi[i]);
    y.values[i] *= sine * std::sin(phi[i]);
  }
  const std::string radius = spherical ? "r sin θ" : "r";
  view = {radius + " cos φ", {radius + " sin φ"}, view.color, true};
  data.define(view.x, std::move(x));
  data.define(view.y.front(), std::move(y));
}

Figure compose_recording(Data& data, std::string kind, View view) {
  if (kind.empty()) kind = data.table().is_section() ? "section" : "orbit";
  if (kind == "curve" && view.x.empty()) view.x = names_with_role(data.table(), Role::time).front();
  if (kind == "orbit" && view.x.empty() && view.y.empty() && find_column(data.table(), "r") &&
      find_column(data.table(), "phi"))
    choose_plane(data, view);
  choose_variables(data, view, kind != "orbit");
  const auto is_position = [&](const std::string& name) {
    return (name == "x" || name == "y" || name == "z") &&
           (find_column(data.table(), "p" + name) || find_column(data.table(), "p_" + name));
  };
  view.plane = view.plane || (is_position(view.x) && is_position(view.y.front()));
  if (view.color.empty() && view.y.size() == 1) {
    const auto inputs = data.varying_inputs();
    if (!inputs.empty()) view.color = inputs.size() == 1 ? inputs.front() : member_column;
  }
  return draw_points(data, view, kind == "orbit" || kind == "curve");
}

}  // namespace

Figure compose(Data& data) {
  const PlotOptions& options = data.request().options;
  const View view{options.x, options.y, options.color};
  Figure figure = data.is_recording() ? compose_recording(data, options.kind, view)
                                      : compose_members(data, options.kind, view);
  figure.title = options.title + (options.title.empty() || figure.title.empty() ? "" : ", ") + figure.title;
  return figure;
}

}  // namespace twinleap::plot
