#include "plot/names.hpp"

#include <algorithm>
#include <array>

#include "model/measure_table.hpp"

namespace twinleap::plot {
namespace {

constexpr std::array breakdowns{"nonfinite", "diverged",   "step_too_small", "max_steps",    "no_convergence",
                                "bad_step",  "chattering", "underflow",      "out_of_range", "outside_data"};

using Plot = MeasureType::Plot;

/// The kind of measure that would give its column this name.
const MeasureType* type_of_column(std::string_view name) {
  if (name.ends_with("_drift")) name = MeasureKind::drift.name;
  for (const MeasureType& type : measure_types()) {
    const bool of_name = type.input == MeasureType::Input::formula || type.input == MeasureType::Input::event;
    const std::string_view stem = of_name ? type.name : type.stem;
    if (stem.empty() ? name == type.name : name.starts_with(std::string(stem) + "_")) return &type;
  }
  return nullptr;
}

bool is_drawn_as(std::string_view name, std::initializer_list<Plot> ways) {
  const MeasureType* type = type_of_column(name);
  return type != nullptr && std::find(ways.begin(), ways.end(), type->plot) != ways.end();
}

}  // namespace

bool is_measure_name(std::string_view name) { return type_of_column(name) != nullptr; }

bool is_diagnostic(std::string_view name) { return is_drawn_as(name, {Plot::error, Plot::work}); }

bool is_exponent(std::string_view name) { return is_drawn_as(name, {Plot::about_zero}); }

bool needs_whole_run(std::string_view name) {
  const MeasureType* type = type_of_column(name);
  return type != nullptr && type->name != "final" && type->name != "count";
}

bool spans_decades(std::string_view name) { return is_drawn_as(name, {Plot::error, Plot::decades}); }

bool is_breakdown(std::string_view status) {
  return std::find(breakdowns.begin(), breakdowns.end(), status) != breakdowns.end();
}

std::vector<std::string> usual_failures() {
  std::vector<std::string> names(breakdowns.begin(), breakdowns.end());
  names.insert(names.end(),
               {"no_real_start", "bad_interval", "bad_elements", "inside_separatrix", "bad_camera"});
  return names;
}

}  // namespace twinleap::plot
