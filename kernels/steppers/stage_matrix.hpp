// The matrix that a Rosenbrock step solves with.
#pragma once

#include "kernels/steppers/sparse_lu.hpp"

namespace twinleap::kernels {

/// A slope that is infinite at one point, like a root's at 0, is left to the error control.
template <class Real>
TWINLEAP_INLINE Real finite_or_zero(Real slope) {
  return where(abs(slope) < infinity<Real>(), slope, Real(0));
}

/// I - length J, in factors. `Pattern` gives J at a point, and has what SparseLu has.
template <class Pattern, class Real>
class StageMatrix {
 public:
  /// `damping`, if given, gets the size of length J along the diagonal.
  template <class X>
  TWINLEAP_INLINE StageMatrix(const X& x, const Real* point, Real time, Real length,
                              Real* damping = nullptr) {
    Pattern::jacobian(x, point, time, entries_);
    each<Pattern::entries>([&](int e) { entries_[e] = -length * finite_or_zero(entries_[e]); });
    each<Pattern::size>([&](int k) {
      Real& diagonal = entries_[Pattern::pivot(k)];
      if (damping != nullptr) damping[Pattern::unknown(k)] = abs(diagonal);
      diagonal = diagonal + Real(1);
    });
    Pattern::factor(entries_);
  }

  TWINLEAP_INLINE void solve(Real* side) const { Pattern::solve(entries_, side); }

  /// Then length J has a real eigenvalue above 1.
  TWINLEAP_INLINE MaskOf<Real> has_negative_determinant() const {
    MaskOf<Real> negative{};
    each<Pattern::size>([&](int k) { negative = differ(negative, entries_[Pattern::pivot(k)] < Real(0)); });
    return negative;
  }

  /// One that would cost digits. A shorter step brings the matrix nearer to I.
  TWINLEAP_INLINE MaskOf<Real> has_small_pivot() const {
    Real largest(0);
    each<Pattern::size>([&](int k) { largest = larger(abs(entries_[Pattern::pivot(k)]), largest); });
    return largest >= Real(64);
  }

 private:
  template <int Count, class Visitor>
  static TWINLEAP_INLINE void each(Visitor visit) {
    if constexpr (Pattern::written_out) {
      TWINLEAP_ALWAYS_UNROLL for (int i = 0; i < Count; ++i) visit(i);
    } else {
      TWINLEAP_ROLLED for (int i = 0; i < Count; ++i) visit(i);
    }
  }

  Real entries_[Pattern::entries];
};

/// The pattern of a matrix with no rows.
struct NoMatrix {};

template <class Real>
class StageMatrix<NoMatrix, Real> {
 public:
  template <class X>
  TWINLEAP_INLINE StageMatrix(const X& /*x*/, const Real* /*point*/, Real /*time*/, Real /*length*/) {}
  TWINLEAP_INLINE void solve(Real* /*side*/) const {}
  TWINLEAP_INLINE MaskOf<Real> has_negative_determinant() const { return {}; }
};

}  // namespace twinleap::kernels
