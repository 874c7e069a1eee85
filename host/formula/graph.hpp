#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "formula/data_arrays.hpp"

namespace twinleap {

// clang-format off
enum class Op : std::uint8_t {
  constant, symbol,
  // One argument.
  negate, reciprocal, abs, sign, floor, ceil, sqrt, cbrt, exp, expm1, log, log1p, log2, log10,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh, erf,
  // Two. A comparison is 1 or 0, and 0 when an argument is NaN.
  add, subtract, multiply, divide, power, atan2, min, max, less, less_equal, equal,
  // Three: a*b + c with one rounding; b where a is not 0, else c.
  fma, select,
  // Two, for `data`: see data_arrays.hpp. Of the first two, b is an array's number. The last is a - b, which no
  // rewriting may take apart.
  data_piece, data_entry, offset_from,
};
// clang-format on

int arity(Op op);
inline bool reads_array(Op op) { return op == Op::data_piece || op == Op::data_entry; }
/// The enumerator's own spelling.
std::string_view op_name(Op op);
/// The operation in double, by the C library. Unused arguments are ignored.
/// It knows no data, and reads stand-ins.
double evaluate(Op op, double a, double b, double c);

/// A node of a Graph. A node's arguments always have smaller ids than the node.
struct Expr {
  std::uint32_t id = 0;
  auto operator<=>(const Expr&) const = default;
};

struct Node {
  Op op = Op::constant;
  std::array<Expr, 3> args{};
  double value = 0;          ///< Of a constant.
  std::uint32_t symbol = 0;  ///< Of a symbol: its number, from 0.
  bool operator==(const Node& other) const;
};

/// Formulas as one acyclic graph, in which equal subexpressions are one node.
/// It folds constants and drops x + 0, x*1, x*0 and the like, but never reorders arithmetic.
class Graph {
 public:
  static constexpr std::size_t max_size = 2'000'000;  ///< A node beyond it throws InputError.

  Graph();  ///< Expr{} is the constant 0.

  Expr constant(double value);
  Expr new_symbol();
  /// The symbol with this number, which need not exist yet.
  Expr symbol(std::uint32_t number);
  Expr apply(Op op, Expr a, Expr b = {}, Expr c = {});

  Expr add(Expr a, Expr b) { return apply(Op::add, a, b); }
  Expr subtract(Expr a, Expr b) { return apply(Op::subtract, a, b); }
  Expr multiply(Expr a, Expr b) { return apply(Op::multiply, a, b); }
  Expr divide(Expr a, Expr b) { return apply(Op::divide, a, b); }
  Expr negate(Expr a) { return apply(Op::negate, a); }

  const Node& operator[](Expr e) const { return nodes_[e.id]; }
  std::optional<double> constant_value(Expr e) const;
  bool is_zero(Expr e) const { return constant_value(e) == 0.0; }
  std::size_t size() const { return nodes_.size(); }
  std::uint32_t symbol_count() const { return symbol_count_; }

  /// Every node that the roots need, arguments first. The order follows the formulas' shape, never the ids.
  std::vector<Expr> reachable(std::span<const Expr> roots) const;
  bool depends_on(Expr e, std::span<const Expr> symbols) const;
  /// The roots, with symbols[i] replaced by values[i].
  std::vector<Expr> substitute(std::span<const Expr> roots, std::span<const Expr> symbols,
                               std::span<const Expr> values);

  /// What an Evaluator reads. Nothing is folded from it, and a graph that is made for rewriting has none.
  std::shared_ptr<const DataArrays> data;
  std::span<const std::vector<double>> arrays() const {
    return data ? *data : std::span<const std::vector<double>>();
  }

 private:
  struct NodeHash {
    std::size_t operator()(const Node& node) const;
  };
  Expr intern(const Node& node);
  std::optional<Expr> shortcut(Op op, Expr a, Expr b, Expr c);

  std::vector<Node> nodes_;
  std::unordered_map<Node, Expr, NodeHash> index_;
  std::uint32_t symbol_count_ = 0;
};

}  // namespace twinleap
