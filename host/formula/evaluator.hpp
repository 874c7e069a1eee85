#pragma once

#include "formula/graph.hpp"

namespace twinleap {

/// Walks the part of a graph that some roots need, one operation at a time. One thread at a time.
class Evaluator {
 public:
  Evaluator(const Graph& graph, std::span<const Expr> roots);

  /// The roots' values, valid until the next call. `symbols` is indexed by symbol number.
  std::span<const double> operator()(std::span<const double> symbols);
  std::size_t size() const { return roots_.size(); }

 private:
  std::vector<Node> nodes_;  ///< Renumbered, so that args index values_.
  std::vector<std::uint32_t> roots_;
  std::vector<double> values_, results_;
  std::shared_ptr<const DataArrays> data_;
};

}  // namespace twinleap
