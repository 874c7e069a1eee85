#pragma once

#include "formula/graph.hpp"

namespace twinleap {

struct Arithmetic;
struct Model;

/// Formulas rewritten to be cheap, in a graph of their own whose symbols have the model's numbers.
/// Fused multiply-adds are written out, and negation is taken to be free. So is whatever depends only on
/// the ensemble's inputs and on conserved variables, because the kernel computes that once a trajectory.
/// The arithmetic of a root depends on its own formulas alone, never on what else the model's graph holds.
struct Optimised {
  Graph graph;
  std::vector<Expr> roots;
};

/// The rates of model.flow.state, then those of each tangent vector.
/// The state's rates come out the same to the bit with and without tangent vectors.
Optimised optimise_flow(const Model& model);

/// The roots of optimise_flow's result as they are, then model.flow.accelerations.
Optimised with_accelerations(const Model& model, const Optimised& flow);

/// Other formulas of the model, each rewritten on its own.
Optimised optimise_formulas(const Model& model, std::span<const Expr> roots);

/// How the model's kernel computes. A symbol that is no input, no component of the flow and not the time is
/// taken for a small whole number that may change along a trajectory.
Arithmetic arithmetic_of(const Model& model);

/// What it takes to evaluate formulas once, counted in multiplications.
struct Cost {
  double operations = 0;
  double chain = 0;  ///< The longest run of operations that wait for each other.
};

Cost cost_of(const Model& model, const Optimised& formulas);

}  // namespace twinleap
