#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "algebra/optimise.hpp"
#include "backend/error_estimate.hpp"

namespace twinleap {

struct CheckOptions {
  std::size_t members = 32;  ///< The size of the sample.
  int threads = 0;           ///< For the reference back end; 0 means every core.
  /// Called about ten times a second. It may throw, to abandon the check.
  std::function<void()> poll;
  std::function<Optimised(const Model&)> optimise =
      optimise_flow;  ///< Gives the rates that the engine computes.
};

/// One value of one member, on both back ends.
struct CheckDifference {
  std::uint64_t member = 0;
  std::string column;
  std::string got, expected;  ///< Numbers or statuses, as text.
  double size =
      0;  ///< |got - expected|/max(scale, |expected|), by cell_scales; infinite for a status or a NaN.
  double allowed = 0;  ///< What rounding explains.
};

/// The sample, over the job's span or a part of it.
struct CheckComparison {
  double span_fraction = 1;
  std::size_t members = 0;
  std::size_t moving = 0;     ///< Members that took a step.
  std::size_t sensitive = 0;  ///< Members whose orbit amplifies rounding until it could hide a fault.
  CheckDifference largest;
  std::optional<CheckDifference> fault;  ///< The difference that rounding explains least, if it does not.
};

/// An optimised rate that has lost digits which the written one has.
struct RateFault {
  std::uint64_t member = 0;
  std::string rate;
  double time = 0;
  double error = 0;  ///< Infinite when the rate is not finite.
  double written_error = 0;
};

/// The optimised rates against the written ones, along the reference's orbits.
struct CheckOfRates {
  std::size_t points = 0;
  std::optional<RateFault> fault;  ///< The worst.
};

struct CheckReport {
  std::string engine;  ///< Its description.
  /// The whole span; then a short one, unless the first agreed to the last digits.
  std::vector<CheckComparison> comparisons;
  CheckOfRates rates;

  /// Whether some difference is more than rounding explains.
  bool failed() const;
  /// Why a fault could have gone unseen, if one could.
  std::optional<std::string> doubt() const;
  bool passed() const { return !failed() && !doubt(); }
  /// For people: a few whole lines, the verdict last.
  std::string text() const;
};

/// Runs a spread sample of the members on the factory's engine and on the reference back end.
/// The factory is a plain back end's, without with_error_estimate, and may be called twice.
CheckReport check_engine(const Model& model, const EngineFactory& factory, const CheckOptions& options = {});

}  // namespace twinleap
