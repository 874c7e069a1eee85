#include <cmath>

#include "formula/graph.hpp"

namespace twinleap {

int arity(Op op) {
  if (op <= Op::symbol) return 0;
  if (op < Op::add) return 1;
  return op == Op::fma || op == Op::select ? 3 : 2;
}

std::string_view op_name(Op op) {
  static constexpr std::array<std::string_view, static_cast<std::size_t>(Op::offset_from) + 1> names{
      "constant", "symbol", "negate",     "reciprocal", "abs",        "sign",  "floor",      "ceil",
      "sqrt",     "cbrt",   "exp",        "expm1",      "log",        "log1p", "log2",       "log10",
      "sin",      "cos",    "tan",        "asin",       "acos",       "atan",  "sinh",       "cosh",
      "tanh",     "asinh",  "acosh",      "atanh",      "erf",        "add",   "subtract",   "multiply",
      "divide",   "power",  "atan2",      "min",        "max",        "less",  "less_equal", "equal",
      "fma",      "select", "data_piece", "data_entry", "offset_from"};
  return names[static_cast<std::size_t>(op)];
}

double evaluate(Op op, double a, double b, double c) {
  switch (op) {
    case Op::constant:
    case Op::symbol: break;
    case Op::negate: return -a;
    case Op::reciprocal: return 1 / a;
    case Op::abs: return std::abs(a);
    case Op::sign: return a > 0 ? 1 : a < 0 ? -1 : a;
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::cbrt: return std::cbrt(a);
    case Op::exp: return std::exp(a);
    case Op::expm1: return std::expm1(a);
    case Op::log: return std::log(a);
    case Op::log1p: return std::log1p(a);
    case Op::log2: return std::log2(a);
    case Op::log10: return std::log10(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::asinh: return std::asinh(a);
    case Op::acosh: return std::acosh(a);
    case Op::atanh: return std::atanh(a);
    case Op::erf: return std::erf(a);
    case Op::add: return a + b;
    case Op::offset_from:
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return b == 2 ? a * a : std::pow(a, b);
    case Op::atan2: return std::atan2(a, b);
    case Op::min: return std::fmin(a, b);
    case Op::max: return std::fmax(a, b);
    case Op::less: return a < b ? 1 : 0;
    case Op::less_equal: return a <= b ? 1 : 0;
    case Op::equal: return a == b ? 1 : 0;
    case Op::fma: return std::fma(a, b, c);
    case Op::select: return a != 0 ? b : c;
    case Op::data_piece: return std::floor(a);
    case Op::data_entry: return 1 + std::sin(a + b + 1) / 2;
  }
  return a;
}

}  // namespace twinleap
