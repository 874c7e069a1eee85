#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "formula/graph.hpp"
#include "model/tableaus.hpp"

namespace twinleap {

/// A Nystroem pair becomes `differentiated` on a system that is not of second order.
enum class Family {
  composition,
  splitting,
  implicit_midpoint,
  extrapolation,
  runge_kutta,
  nystroem,
  differentiated,
  rosenbrock
};

struct Scheme {
  std::string_view name, source;
  Family family = Family::composition;
  int order = 2;
  /// Of a composition, every gamma. Of a splitting, a1 b1 a2 .. a1 in full.
  std::vector<double> weights;
  const Tableau* tableau = nullptr;  ///< Of an embedded pair, or a Rosenbrock method.

  bool is_extended() const { return family != Family::implicit_midpoint && tableau == nullptr; }
};

std::span<const Scheme> schemes();
/// The name must be one of theirs.
const Scheme& scheme_named(std::string_view name);

/// The paper's operators. `tilde` marks the twin.
enum class Letter { Q, Q_tilde, P, P_tilde, T, T_tilde };

enum class Coupling { none, project, swap, symmetric, tao };

/// The weights of the untwinned coordinates and momenta in a mixing map or a projection.
struct Weights {
  double q = 1, p = 1;
  bool operator==(const Weights&) const = default;
};

/// A method that the job reader has found valid; docs/stepping.md says what it does.
struct Method {
  Scheme scheme;  ///< Extrapolation's order is the job's: 2 k, from 1, 2, .. k leapfrogs.
  /// Each of Q, Q~, P, P~ once. T and T~ are both there or both absent.
  std::vector<Letter> word{Letter::Q, Letter::P_tilde, Letter::Q_tilde, Letter::P};
  std::array<Weights, 2> mix{};
  Coupling coupling = Coupling::project;
  Weights projection{0.5, 0.5};
  int copies = 2;  ///< 1 outside the extended phase space, and for one leapfrog on a separable H.
  Expr omega;      ///< Of the coupling `tao`; fixed for a trajectory.
  std::optional<Expr> time_transform;
  bool compensated = false;
  double divergence_limit = 0;
  bool yields_to_stiffness = false;  ///< A member that turns out stiff goes over to `rosenbrock`.

  /// Only such a stepper can carry integrals, too.
  bool estimates_error() const { return copies > 1 || scheme.tableau != nullptr; }
};

}  // namespace twinleap
