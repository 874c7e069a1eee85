#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace twinleap {

/// What to draw. Whatever is left empty comes from the job's "plot" object, or else is fitted to the result.
struct PlotOptions {
  std::string x;
  std::vector<std::string> y;    ///< Several columns make several curves.
  std::string color;             ///< A column, or `status`.
  std::string kind;              ///< curve, map, scatter, section, bifurcation or orbit.
  std::vector<std::string> log;  ///< Any of x, y and color; or none.
  std::string title;
  std::string recording;  ///< The section or trajectory to draw, in place of the members' rows.
  std::map<std::string, std::string> style;  ///< The text for each of plot::style_keys that is given.

  bool operator==(const PlotOptions&) const = default;
};

/// What the job's "plot" object has that no picture can use. `place` names the job.
std::vector<std::string> plot_warnings(const Model& model, const std::string& place);

/// For use before a run: throws InputError unless the picture can be written and the options suit the model.
void check_plot(const Model& model, const std::filesystem::path& picture, const PlotOptions& options);

/// Draws a result (.csv or .h5) as a .png, .svg or .pdf. `model`, when given, is the one that made the
/// result. Throws InputError for a bad file or option, and Error when gnuplot fails or is missing; that
/// message says how to get the picture later.
void plot_result(const std::filesystem::path& result, const std::filesystem::path& picture,
                 const PlotOptions& options, const Model* model,
                 const std::function<void(const std::string&)>& warn);

}  // namespace twinleap
