#include <algorithm>

#include "plot/kinds.hpp"
#include "plot/names.hpp"

namespace twinleap::plot {
namespace {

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

}  // namespace

std::string first_other(const std::vector<std::string>& names, const std::vector<std::string>& taken,
                        const std::string& fallback) {
  for (const auto& name : names)
    if (!contains(taken, name)) return name;
  return fallback;
}

Figure compose(Data& data) {
  const PlotOptions& options = data.request().options;
  const View view{options.x, options.y, options.color};
  Figure figure = data.is_recording() ? compose_recording(data, options.kind, view)
                                      : compose_members(data, options.kind, view);
  figure.title = options.title + (options.title.empty() || figure.title.empty() ? "" : ", ") + figure.title;
  return figure;
}

}  // namespace twinleap::plot
