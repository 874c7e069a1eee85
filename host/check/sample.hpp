#pragma once

#include <string>
#include <vector>

#include "check/check.hpp"

namespace twinleap::check_detail {

using Members = std::vector<std::uint64_t>;

/// What one member came to.
struct Outcome {
  int status = 0;
  /// The time, the variables and the measures; then for each recording its points' number and their means.
  std::vector<double> cells;
  double steps = 0, evaluations = 0;  ///< From the reference back end only.
  std::vector<double> points;         ///< Those of the recordings, in a row, if they are kept.
};

enum class Points : std::uint8_t { dropped, kept };

std::vector<std::string> cell_names(const Model& model);

/// Short runs of neighbours, so that lanes are shared, spread from the first member to the last.
Members spread_sample(std::uint64_t ensemble_size, std::size_t wanted);

/// The members are ascending.
std::vector<Outcome> run_members(const Model& model, Engine& engine, const Members& members,
                                 const CheckOptions& options, Points points = Points::dropped);
std::vector<Outcome> run_on_reference(Model model, const Members& members, const CheckOptions& options,
                                      Points points = Points::dropped);

}  // namespace twinleap::check_detail
