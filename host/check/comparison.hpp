#pragma once

#include "check/orbits.hpp"

namespace twinleap::check_detail {

/// Decides whether rounding explains the differences between an engine's outcomes and the reference's.
///
/// A difference within the rounding that the steps can add up to needs no more. For a larger one, the
/// reference runs that member again with other rounding, until its own response explains the difference or is
/// seen not to.
class Comparison {
 public:
  Comparison(const Model& model, const EngineFactory& factory, std::span<const Orbit> orbits,
             const CheckOptions& options);

  CheckComparison summary() const;
  /// Whether any member needed its orbit's response as an excuse.
  bool relied_on_response() const { return relied_on_response_; }
  const std::vector<Outcome>& expected() const { return expected_; }

 private:
  /// How far other rounding has moved one member on the reference back end.
  struct Response {
    std::vector<double> cells;
    bool status_changed = false;
  };

  void probe(const std::vector<std::size_t>& doubtful, std::uint64_t seed, const CheckOptions& options);
  double accumulated_rounding(const Outcome& expected) const;
  double response_of_variables(std::size_t i) const;
  std::vector<CheckDifference> differences(std::size_t i) const;

  const Model& model_;
  Members members_;
  std::vector<std::string> names_;
  std::vector<Outcome> got_, expected_;
  std::vector<std::vector<double>> scales_;  ///< By member: cell_scales.
  std::vector<Response> responses_;
  bool relied_on_response_ = false;
};

}  // namespace twinleap::check_detail
