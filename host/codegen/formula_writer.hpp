#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "codegen/sinusoids.hpp"
#include "formula/graph.hpp"

namespace twinleap {

/// A double as C++ that reads back to the same bits.
std::string literal(double value);

struct Definition {
  std::string type, value;
};

/// Straight-line C++ over a type `Real`.
struct Statements {
  std::vector<Definition> definitions;  ///< Of v0, v1, ..
  std::vector<std::string> results;     ///< An expression for each root.
  std::vector<Expr> fixed;              ///< What it reads of the setup.
  double cost = 0;                      ///< Roughly, in arithmetic instructions.
  bool has_clock_function = false;      ///< Something dear depends on the clock and on no member.

  std::string text() const;
};

/// How often formulas are evaluated.
enum class Evaluated { once_a_step, each_stage };

/// Writes formulas as C++. Whatever is fixed for a member is moved out into its constants.
class FormulaWriter {
 public:
  /// The C++ for a symbol that changes along a trajectory, by its number; empty for one that does not.
  using Moving = std::function<std::string(std::uint32_t)>;

  /// `fixed` gives the other symbols' values in `setup`, by number. An input stands for itself.
  FormulaWriter(Graph setup, std::map<std::uint32_t, Expr> fixed, std::uint32_t clock)
      : setup_(std::move(setup)), fixed_(std::move(fixed)), clock_(clock) {}

  /// The graph of what is computed once for a member, in double.
  Graph& setup() { return setup_; }
  const std::vector<Expr>& constants() const { return constants_; }

  /// The first `leading` roots come out the same to the bit whatever the others are. What `sinusoids` finds
  /// is read from a variable of that name.
  Statements write(const Graph& graph, std::span<const Expr> roots, std::size_t leading, const Moving& moving,
                   SinusoidFinder* sinusoids = nullptr, Evaluated when = Evaluated::once_a_step);
  /// For formulas of setup(), whose inputs `moving` names.
  Statements write_setup(std::span<const Expr> roots, const Moving& moving) const;

 private:
  std::string constant(Expr in_setup);

  Graph setup_;
  std::map<std::uint32_t, Expr> fixed_;
  std::uint32_t clock_;
  std::vector<Expr> constants_;
  std::map<Expr, std::size_t> constant_places_;
};

}  // namespace twinleap
