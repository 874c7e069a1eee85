#include "plot/names.hpp"

#include <algorithm>
#include <array>

namespace twinleap::plot {
namespace {

constexpr std::array breakdowns{"nonfinite", "diverged",       "step_too_small",
                                "max_steps", "no_convergence", "bad_step"};

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool is_error_size(std::string_view name) {
  return is_one_of(name, {"energy_error", "error", "copy_distance"}) || name.ends_with("_drift");
}

}  // namespace

bool is_measure_name(std::string_view name) {
  return is_diagnostic(name) || is_exponent(name) || spans_decades(name) ||
         is_one_of(name, {"megno", "fli", "precession", "radial_period"}) ||
         is_one_of(name.substr(0, name.find('_') + 1), {"min_", "max_", "mean_", "final_"});
}

bool is_diagnostic(std::string_view name) {
  return is_error_size(name) || is_one_of(name, {"evaluations", "steps", "rejected_steps"});
}

bool is_exponent(std::string_view name) { return name == "lyapunov" || name.starts_with("lyapunov_"); }

bool spans_decades(std::string_view name) {
  return is_error_size(name) || name == "sali" || name.starts_with("gali_");
}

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
