#pragma once

#include <array>
#include <optional>
#include <vector>

#include "formula/graph.hpp"
#include "model/scales.hpp"
#include "model/watch.hpp"

namespace twinleap {

struct Measure;
struct Model;
struct Variable;

/// Whether Q and Q~ move a variable, or P and P~.
enum class Side { coordinate, momentum };

struct Component {
  Expr symbol;
  Side side = Side::coordinate;
  Expr initial;  ///< Of the inputs alone.
  Expr rate;     ///< By the variable in which steps are taken: the time, or the new time of a transformation.
  bool conserved =
      false;  ///< Its rate is 0, and no coupling or event moves it. Never set in a tangent vector.
};

/// Formulas that are worked out once at a moment, and the symbols by which others read them.
struct SharedFormulas {
  std::vector<Expr> formulas, symbols;
};

/// The equations that a back end integrates: the system's, with its switches frozen, a time transformation
/// and tangent vectors.
struct Flow {
  std::vector<Expr> rates;          ///< Of Model::variables, by the system's own time.
  std::optional<Expr> hamiltonian;  ///< H, with its switches frozen.
  bool canonical = false;           ///< `rates` are its Hamilton's equations.
  bool has_fallback = false;        ///< The written rates take over where the frozen ones are not finite.
  std::optional<Expr> pace;         ///< The time transformation, likewise.
  /// Model::variables, then with a transformation the elapsed time (a coordinate, from 0) and, when the
  /// rates come from K = g (H - H0), H0 (a momentum). The rates still read the time from Model::time.
  std::vector<Component> state;
  std::optional<std::size_t> elapsed;  ///< Its place in `state`.
  std::optional<Expr> generator;       ///< H or K, when the variables' rates are its Hamilton's equations.
  /// Model::variables, then the parameters of the sensitivities.
  std::vector<Expr> varied;
  /// A component for each of those, with the rate g J w. First come the vectors of the chaos indicators,
  /// then the Jacobian's, then one for each sensitivity. Each of these sets is kept orthonormal by itself.
  std::vector<std::vector<Component>> tangents;
  std::size_t first_of_jacobian = 0, first_sensitivity = 0;
  /// For a differentiated pair: the derivative along the orbit of each rate, the tangent vectors' too.
  std::vector<Expr> accelerations;
  /// For the angles of all measures: the rates that they read, and then their derivatives.
  std::array<SharedFormulas, 2> of_angles;
  Watch watch;
  Scales scales;
  /// For each event and each of `varied`, the first tangent vector's component after it; see Surface::delay.
  std::vector<std::vector<Expr>> tangent_resets;
  Expr delay;  ///< The symbol by which those read the delay.
};

/// Fills model.flow, and the derivatives that the measures need, from the rest of the model.
void derive_flow(Model& model);

/// Whether the stepper carries the integral of the measure's formula over a step.
bool is_integrated(const Model& model, const Measure& measure);
/// The symbol, the initial value or the rate of each of Model::variables.
std::vector<Expr> of_variables(const Model& model, Expr Variable::*part);
/// The symbols of Model::variables, and then the time's.
std::vector<Expr> variables_and_time(const Model& model);
/// The formula of the time since `from`, positive whichever way the run goes.
Expr time_since_start(Model& model);
/// 0 unless a measure reads the flow's Jacobian.
std::size_t jacobian_size(const Model& model);
/// The rates of Model::variables under this Hamiltonian.
std::vector<Expr> hamiltons_equations(Model& model, Expr hamiltonian);
/// The formulas' derivatives by the time, when Model::variables change at these rates.
std::vector<Expr> along_orbit(Model& model, std::span<const Expr> formulas, std::span<const Expr> rates);
/// The derivatives along the orbit of some form of the state's rates, and of those of its first tangent
/// vectors. `graph` has the model's numbers for its symbols.
std::vector<Expr> accelerations_of(const Model& model, Graph& graph, std::span<const Expr> rates);
/// Whether a step can end before its planned length, and the trajectory go on.
bool cuts_steps(const Model& model);
/// A formula of the variables and the time, as it is at the start: of the inputs alone.
Expr at_start(Model& model, Expr formula);

}  // namespace twinleap
