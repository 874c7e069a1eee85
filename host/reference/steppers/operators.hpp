#pragma once

#include <vector>

#include "model/method.hpp"

namespace twinleap::reference {

/// One factor of a step. Copy 0 is (q, p, t), and copy 1 their twins.
struct Operator {
  enum class Kind {
    coordinates,  ///< q^k += s f(q^j, p^k, t^j)
    momenta,      ///< p^j += s g(q^j, p^k, t^j)
    clock,        ///< t^k += s
    mix,
    rotate,  ///< Tao's rotation, for a leapfrog of length s.
  };
  enum class Rates {
    evaluated,
    shared,    ///< Those of the last operator of its kind.
    kept,      ///< Evaluated at the step's start, and kept for extrapolation's other sequences,
    recalled,  ///< which begin with them.
  };
  Kind kind = Kind::coordinates;
  int j = 0, k = 0;
  double fraction = 1;  ///< s, over the step.
  Weights weights;      ///< Of a mixing map.
  Rates rates = Rates::evaluated;
};

using Operators = std::vector<Operator>;

/// A step as operators, left to right in time. Extrapolation has a sequence for each of 1, 2, .. k
/// leapfrogs, and every other scheme of the extended phase space has one.
std::vector<Operators> spell_out(const Method& method, bool has_momenta);

}  // namespace twinleap::reference
