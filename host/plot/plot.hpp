#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace twinleap {

/// What to draw. Whatever is left empty comes from the job's "plot" object, or else is fitted to the result.
struct PlotOptions {
  std::string x;
  std::vector<std::string> y;    ///< Several columns make several curves.
  std::string color;             ///< A column, or `status`.
  std::string kind;              ///< curve, map, scatter, section or orbit.
  std::vector<std::string> log;  ///< Any of x, y and color; or none.
  std::string title;
  std::string recording;  ///< The section or trajectory to draw, in place of the members' rows.
};

/// For use before a run: throws InputError unless the picture can be written and the options suit the model.
void check_plot(const Model& model, const std::filesystem::path& picture, const PlotOptions& options);

/// Draws a result (.csv or .h5) as a .png, .svg or .pdf. `model`, when given, is the one that made the
/// result. Throws InputError for a bad file or option, and Error when gnuplot fails or is missing; that
/// message says how to get the picture later.
void plot_result(const std::filesystem::path& result, const std::filesystem::path& picture,
                 const PlotOptions& options, const Model* model = nullptr);

}  // namespace twinleap
