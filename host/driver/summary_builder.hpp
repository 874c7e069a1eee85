#pragma once

#include <optional>

#include "backend/engine.hpp"
#include "formula/evaluator.hpp"
#include "support/notices.hpp"
#include "twinleap/summary.hpp"

namespace twinleap {

/// Counts a result's rows as they pass, and judges whether they look resolved.
class SummaryBuilder {
 public:
  explicit SummaryBuilder(const Model& model);

  void add(const Rows& rows);
  void add_points(std::size_t recording, std::uint64_t count) { points_[recording] += count; }

  /// Gives its warnings, and returns the members, statuses and energy error, with every warning so far.
  Summary conclude(Notices& notices) const;
  std::uint64_t stiff_members() const { return stiff_members_; }

 private:
  /// The members that did not fail, but have a value above a limit.
  struct Excess {
    std::uint64_t count = 0;
    double worst = 0;
    void add(double value, double limit);
  };

  void add_energy_error(const Rows& rows, std::size_t i);
  void warn_of_resolution(Notices& notices) const;
  void warn_of_lost_angles(Notices& notices) const;

  const Model& model_;
  std::optional<std::size_t> energy_column_, error_column_;
  std::optional<Evaluator> conserved_energy_, energy_terms_;
  std::vector<double> symbols_;
  std::vector<std::uint64_t> statuses_, points_;
  std::optional<double> worst_energy_error_;
  std::uint64_t stiff_members_ = 0;
  std::uint64_t without_error_ = 0;  ///< Members that did not fail, but whose `error` is NaN.
  std::map<std::size_t, std::uint64_t>
      lost_angles_;        ///< By measure of an angle, the `ok` members in which it is NaN.
  std::string bad_start_;  ///< Why one of the `nonfinite` members could not start.
  Excess roughness_, error_, energy_;
};

}  // namespace twinleap
