#pragma once

#include <string>

#include "algebra/optimise.hpp"
#include "codegen/loops.hpp"
#include "codegen/point_layout.hpp"

namespace twinleap {

/// The generated types that come before `Job`: a type for each formula, with `value(trajectory, moment)`.
class Declarations {
 public:
  Declarations(const Model& model, const PointLayout& layout);

  /// The type of a formula of the model's graph, which is optimised first.
  std::string formula(Expr e);
  /// The type of a formula of setup(), as it is written.
  std::string plain_formula(Expr e);
  /// The type of a block of such formulas. They read its arguments by the symbols in `arguments`.
  std::string block(std::span<const Expr> roots, std::span<const Expr> arguments = {});
  /// The type of a block that fills Moment::shared from `first` on. Later formulas read its symbols from
  /// there.
  std::string shared_block(const SharedFormulas& shared, std::size_t first);
  /// Declares the type by which stop conditions read a measure.
  std::string measure(std::size_t index, const std::string& type);

  /// The flow's rates from `z` and `t`, in the layout's order. `sinusoids` may be null.
  Statements rates(SinusoidFinder* sinusoids);
  /// For a differentiated pair: each of those rates, followed by its acceleration.
  Statements rates_and_accelerations();
  /// The rates of the coordinates alone, for a second-order system.
  Statements velocities();
  /// The rate of a formula's integral by the time, likewise.
  Statements integrand(Expr formula);
  /// Bounds on the rounding of the state's rates and of these integrands, from `z`, `t` and their `doubts`.
  Statements rounding_of_rates(std::span<const Expr> integrands);
  /// Any formulas of the model's symbols, from `z` and `t`, as they are written.
  Statements at_point(const Graph& graph, std::span<const Expr> roots);
  using Names = std::map<std::uint32_t, std::string>;
  /// The same at a stage, with the C++ for further symbols. FormulaWriter::write explains `leading`.
  Statements at_point(const Graph& graph, std::span<const Expr> roots, Names more, std::size_t leading);
  /// These formulas of setup(), from `inputs`.
  Statements start(std::span<const Expr> roots) const;

  enum class Calls : std::uint8_t { many, few };
  /// The C++ that gives the results to the targets. In a large system, long code becomes loops.
  std::string assign(const Statements& code, std::span<const Target> targets,
                     Calls calls = Calls::many) const;

  /// A copy of the model's graph that may grow.
  Graph& setup() { return writer_.setup(); }
  const Optimised& flow() const { return flow_; }
  const std::vector<Expr>& constants() const { return writer_.constants(); }
  const std::string& text() const { return text_; }

 private:
  std::uint32_t number(Expr symbol) const { return model_.graph[symbol].symbol; }
  std::map<std::uint32_t, std::string> point_names(std::string_view array) const;
  std::map<std::uint32_t, std::string> stage_names();
  std::string declare(const Graph& graph, Expr root);
  std::string declare_type(const std::string& member);
  Expr rate_of_integral(Expr formula, Graph& graph) const;

  const Model& model_;
  const PointLayout& layout_;
  FormulaWriter writer_;
  Optimised flow_;
  std::map<std::uint32_t, std::string> at_moment_;
  std::map<std::string, std::string> types_;  ///< By their bodies.
  std::string text_;
};

}  // namespace twinleap
