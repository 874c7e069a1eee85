#pragma once

#include "backend/engine.hpp"
#include "formula/evaluator.hpp"

namespace twinleap {

/// The second run behind the measure `error`: the same job at a finer setting, which also notes how large
/// each variable and each mean is. The model must outlive it.
class FinerRun {
 public:
  explicit FinerRun(const Model& model);

  const Model& model() const { return fine_; }
  /// The error of each row, from the finer run's rows.
  std::vector<double> errors(const Rows& rows, const Rows& fine) const;

 private:
  /// A number of the result: its column in each run, and that of its size in the finer one.
  struct Cell {
    std::size_t column, fine_column, size_column;
  };
  class RowJudge;

  std::size_t add_size(MeasureKind kind, Expr formula);

  const Model& model_;
  Model fine_;
  Cell time_{};
  std::vector<Cell> variables_, means_;
};

}  // namespace twinleap
