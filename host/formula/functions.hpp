#pragma once

#include <functional>
#include <map>
#include <string>

#include "formula/graph.hpp"

namespace twinleap {

/// A function that a formula may call, in terms of the graph's operations.
struct FormulaFunction {
  std::size_t fewest = 1, most = 1;  ///< Arguments.
  std::function<Expr(Graph&, std::span<const Expr>)> build;
};

const std::map<std::string, FormulaFunction, std::less<>>& formula_functions();

}  // namespace twinleap
