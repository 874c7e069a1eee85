// What the back ends share of docs/stiff.md.
#pragma once

#include "model/model.hpp"

namespace twinleap {

/// Whether the system could be stiff, and its Jacobian is small enough to be taken on unasked.
bool may_turn_stiff(const Model& model);

inline bool watches_stiffness(const Model& model) {
  return model.tolerance && model.method.yields_to_stiffness;
}

/// An orbit is slow when it bends in a step by no more than this many times each variable's allowed error.
double slow_bend(const Tolerance& tolerance);

/// Row by row.
using FormulaMatrix = std::vector<std::vector<Expr>>;

inline constexpr std::size_t most_paired_variables = 5;

/// Whether the Rosenbrock stepper chooses steps that nothing keeps from damping an oscillation that should
/// grow.
bool may_hide_oscillations(const Model& model);

/// A matrix whose eigenvalues are the sums of two of the Jacobian's, so that an oscillation's rate of growth
/// becomes a real eigenvalue. For a large system that would be too dear, and it is empty.
FormulaMatrix sums_of_pairs(Graph& graph, const FormulaMatrix& jacobian);

/// The formulas, with the time in them read from the state where a transformation has made it a variable.
std::vector<Expr> with_time_of_state(const Model& model, Graph& graph, std::span<const Expr> formulas);

}  // namespace twinleap
