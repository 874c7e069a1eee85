// The coefficients of the embedded Runge-Kutta pairs.
#pragma once

#include <vector>

namespace twinleap {

/// Stage i is at the time nodes[i] h, and rows[i] weights the stages before it. In a Nystroem pair the stages
/// are forces: `rows` move the coordinates, and `weights` the momenta. Those of the coordinates at the step's
/// end are weights[i] (1 - nodes[i]), and likewise their errors.
struct Tableau {
  std::vector<double> nodes;
  std::vector<std::vector<double>> rows;
  std::vector<double> weights;
  std::vector<double> errors;  ///< The weights, less those of the embedded rule.

  /// Stage i of a Rosenbrock method is a change u, which the rows and the weights take without a factor h. It
  /// solves (1/(gamma h) - J) u = f + (the earlier stages, weighted by carries[i])/h + drifts[i] h df/dt.
  double gamma = 0;
  std::vector<std::vector<double>> carries;
  std::vector<double> drifts;
};

namespace tableaus {

/// The "most efficient" pair of orders 9 and 8 (Verner 2010, Numer. Algor. 53, 383).
const Tableau& verner9();
/// The Nystroem pair of orders 12 and 10 (Dormand, El-Mikkawy and Prince 1987, IMA J. Numer. Anal. 7, 423).
const Tableau& dormand12();
/// Rodas5P, of orders 5 and 4 (Steinebach 2023, BIT Numer. Math. 63, 27).
const Tableau& rodas5p();

}  // namespace tableaus
}  // namespace twinleap
