// The pictures of a section or a trajectory.
#include <algorithm>
#include <cmath>

#include "plot/kinds.hpp"
#include "plot/meaning.hpp"

namespace twinleap::plot {
namespace {

/// The variable that defines a section varies only by the error of locating it. With `owners`, a constant
/// of each member's motion does not vary either.
bool varies(const Series& series, const Series* owners) {
  double low = INFINITY, high = -INFINITY;
  for (std::size_t row = 0; row < series.values.size(); ++row) {
    if (owners && row > 0 && owners->values[row] != owners->values[row - 1]) low = INFINITY, high = -INFINITY;
    low = std::fmin(low, series.values[row]);
    high = std::fmax(high, series.values[row]);
    if (high - low > 1e-5 * std::max(1.0, std::abs(high))) return true;
  }
  return false;
}

/// The variables that vary, or failing `wanted` of those, all of them.
std::vector<std::string> telling_variables(Data& data, std::size_t wanted) {
  auto all = names_with_role(data.table(), Role::variable);
  if (all.size() > 2) std::erase_if(all, [&](const auto& name) { return is_coordinate_time(data, name); });
  data.load(all);
  auto names = all;
  std::erase_if(names, [&](const std::string& name) { return !varies(data[name], nullptr); });
  return names.size() < wanted ? all : names;
}

/// The first coordinate whose momentum varies along an orbit, against it; or else the first two variables.
void choose_variables(Data& data, View& view, bool prefer_momentum) {
  if (!view.x.empty() && !view.y.empty()) return;
  const auto names = telling_variables(data, 2);
  const auto partner = [&](const std::string& name) {
    const std::string momentum = prefer_momentum ? momentum_of(data, name) : "";
    return contains(names, momentum) ? momentum : "";
  };
  const std::string time = names_with_role(data.table(), Role::time).front();
  if (view.x.empty()) {
    const auto paired = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
      return !partner(name).empty() && varies(data[partner(name)], &data.member());
    });
    view.x = !view.y.empty() || names.size() < 2 ? time : paired == names.end() ? names.front() : *paired;
  }
  if (view.y.empty())
    view.y = {partner(view.x).empty() ? first_other(names, {view.x}, time) : partner(view.x)};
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

/// The parameter of the equations that has the most values. A few are better shown as sections in a few
/// colours, and then this is empty.
std::string bifurcation_parameter(Data& data) {
  std::string best;
  std::size_t most = most_named_inputs;
  for (const auto& name : data.varying_inputs())
    if (data[name].texts.empty() && data.distinct(name).size() > most && changes_equations(data, name))
      most = data.distinct(best = name).size();
  return best;
}

Figure compose_bifurcation(Data& data, View view) {
  const auto inputs = data.varying_inputs();
  if (view.x.empty()) view.x = bifurcation_parameter(data);
  if (view.x.empty()) view.x = first_other(inputs, {}, member_column);
  if (view.y.empty()) view.y = {telling_variables(data, 1).front()};
  if (view.color.empty() && view.y.size() == 1) view.color = first_other(inputs, {view.x}, "");
  return draw_points(data, view, false);
}

}  // namespace

Figure compose_recording(Data& data, std::string kind, View view) {
  if (kind.empty() && data.table().is_section()) {
    const bool along_parameter =
        view.x.empty() ? !bifurcation_parameter(data).empty() : data.role(view.x) == Role::input;
    kind = along_parameter ? "bifurcation" : "section";
  }
  if (kind == "bifurcation") return compose_bifurcation(data, view);
  if (kind.empty()) kind = "orbit";
  if (kind == "curve" && view.x.empty()) view.x = names_with_role(data.table(), Role::time).front();
  if (kind == "orbit" && view.x.empty() && view.y.empty() && find_column(data.table(), "r") &&
      find_column(data.table(), "phi"))
    choose_plane(data, view);
  choose_variables(data, view, kind != "orbit");
  if (view.color.empty() && view.y.size() == 1) {
    const auto inputs = data.varying_inputs();
    if (!inputs.empty()) view.color = inputs.size() == 1 ? inputs.front() : member_column;
  }
  return draw_points(data, view, kind == "orbit" || kind == "curve");
}

}  // namespace twinleap::plot
