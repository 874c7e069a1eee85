#pragma once

#include "algebra/program.hpp"

namespace twinleap {

/// How a kernel computes.
struct Arithmetic {
  FixedSymbols fixed;             ///< What depends on these alone is computed in double, and then rounded.
  bool single_precision = false;  ///< It has the range of float.
  std::vector<bool> whole;        ///< By symbol number: whether the symbol takes only small whole numbers.
  bool in_pairs = false;          ///< Of floats, which have twice their digits.

  bool is_fixed(std::uint32_t symbol) const { return symbol < fixed.size() && fixed[symbol]; }
  bool is_whole(std::uint32_t symbol) const { return symbol < whole.size() && whole[symbol]; }
  double epsilon() const;
};

/// A value, and an estimate of what rounding of the symbols and of each operation does to it.
struct Uncertain {
  double value = 0, error = 0;
  bool in_range = true;  ///< No product on the way to it overflowed or underflowed.
};

/// Whether `found` errs by at most `loss` times as much as `expected` does, or `expected` has no digits.
bool is_as_accurate(Uncertain found, Uncertain expected, double loss);

/// Evaluates a program in double, and follows what the rounding and the range of a kernel's numbers would do.
class RoundingModel {
 public:
  /// Both must outlive this.
  RoundingModel(const Program& program, const Arithmetic& arithmetic);

  /// The roots. `symbols` is indexed by symbol number.
  std::vector<Uncertain> operator()(std::span<const double> symbols) const;

 private:
  const Program& program_;
  const Arithmetic& arithmetic_;
  std::vector<Expr> order_;
  std::vector<bool> fixed_;
};

}  // namespace twinleap
