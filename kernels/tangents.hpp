// Keeps the tangent vectors orthonormal, and their growth on record.
#pragma once

#include "kernels/trajectory.hpp"

namespace twinleap::kernels {

template <class Job, class Real>
TWINLEAP_INLINE Real* tangent(Moment<Job, Real>& at, int j) {
  return at.point + Job::state_size + j * Job::tangent_size;
}

template <int Size, class Real>
TWINLEAP_INLINE Real dot(const Real* a, const Real* b) {
  Real sum = a[0] * b[0];
  TWINLEAP_UNROLL for (int i = 1; i < Size; ++i) sum = fma(a[i], b[i], sum);
  return sum;
}

/// a -= factor b
template <int Size, class Real>
TWINLEAP_INLINE void subtract(Real* a, Real factor, const Real* b) {
  TWINLEAP_UNROLL for (int i = 0; i < Size; ++i) a[i] = fnma(factor, b[i], a[i]);
}

template <int Size, class Real>
TWINLEAP_INLINE void divide(Real* a, Real divisor) {
  const Real scale = quick_reciprocal(divisor);
  TWINLEAP_UNROLL for (int i = 0; i < Size; ++i) a[i] = a[i] * scale;
}

/// Takes the earlier vectors out of vector j, notes how much of each there was, and returns the length left.
template <class Job, class Real>
TWINLEAP_INLINE Real orthogonalise(Moment<Job, Real>& at, int j, Real* overlaps) {
  constexpr int size = Job::tangent_size;
  Real* w = tangent(at, j);
  TWINLEAP_UNROLL for (int i = 0; i < j; ++i) {
    overlaps[i] = dot<size>(tangent(at, i), w);
    subtract<size>(w, overlaps[i], tangent(at, i));
  }
  return sqrt(dot<size>(w, w));
}

/// Modified Gram-Schmidt. A jump may leave only rounding of a vector. Its length is then 0, and a new one
/// takes its place.
template <bool AfterJump, class Job, class Real>
TWINLEAP_INLINE void orthonormalise(Trial<Job, Real>& trial) {
  constexpr int size = Job::tangent_size;
  TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
    Real* w = tangent(trial.end, j);
    const Real before = AfterJump ? sqrt(dot<size>(w, w)) : Real(0);
    Real length = trial.factor[j][j] = orthogonalise(trial.end, j, trial.factor[j]);
    if constexpr (AfterJump) {
      const auto gone = length < Real(16 * epsilon<Real>) * larger(before, Real(1));
      if (any(gone)) {
        Real unused[Job::tangents];
        TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
          assign(gone, w[i], Real(ScalarOf<Real>(random_fraction(j, i)) - ScalarOf<Real>(0.5)));
        }
        Real kept[size];
        TWINLEAP_UNROLL for (int i = 0; i < size; ++i) kept[i] = w[i];
        assign(gone, length, orthogonalise(trial.end, j, unused));
        TWINLEAP_UNROLL for (int i = 0; i < size; ++i) assign(!gone, w[i], kept[i]);
        assign(gone, trial.factor[j][j], Real(0));
      }
    }
    divide<size>(w, length);
  }
}

/// Recombines the vectors at a step's start, so that they arrive at the trial's end orthonormal.
template <class Job, class Real>
TWINLEAP_INLINE void recombine(Moment<Job, Real>& start, const Trial<Job, Real>& trial, MaskOf<Real> lanes) {
  constexpr int size = Job::tangent_size;
  TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
    Real* w = tangent(start, j);
    Real changed[room_for<size>];
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) changed[i] = w[i];
    TWINLEAP_UNROLL for (int i = 0; i < j; ++i)
        subtract<size>(changed, trial.factor[j][i], tangent(start, i));
    divide<size>(changed, trial.factor[j][j]);
    TWINLEAP_UNROLL for (int i = 0; i < size; ++i) assign(lanes, w[i], changed[i]);
  }
}

template <class Job, class Real>
TWINLEAP_INLINE void begin_growth(Moment<Job, Real>& at) {
  TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
    at.stretch[j] = Real(1);
    at.doublings[j] = Counter<Real>::zero();
  }
  TWINLEAP_UNROLL for (int j = 1; j < Job::unbent_vectors; ++j) {
    TWINLEAP_UNROLL for (int i = 0; i <= j; ++i) at.unbent[j][i] = Real(i == j ? 1 : 0);
  }
}

/// Doublings below this stand for a vector that has vanished. Infinity would spoil a compensated sum.
constexpr double vanished = -1e30;

/// Moves the exponent's bits into the count of doublings, which spares each step a logarithm.
template <bool AfterJump, class Job, class Real>
TWINLEAP_INLINE void record_growth(Trial<Job, Real>& trial) {
  TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
    const Binary<Real> product = in_binary(trial.end.stretch[j] * trial.factor[j][j]);
    trial.end.stretch[j] = product.fraction;
    trial.end.doublings[j] = trial.end.doublings[j].plus(product.exponent);
    if constexpr (AfterJump)
      assign(trial.factor[j][j] == Real(0), trial.end.doublings[j].value, Real(2 * vanished));
  }
}

/// Multiplies the triangular factors. Volumes far below rounding stay precise this way.
template <class Job, class Real>
TWINLEAP_INLINE void record_bending(Trial<Job, Real>& trial) {
  TWINLEAP_UNROLL for (int j = 1; j < Job::unbent_vectors; ++j) {
    Real* row = trial.end.unbent[j];
    Real square(0);
    TWINLEAP_UNROLL for (int i = 0; i <= j; ++i) {
      row[i] = row[i] * trial.factor[i][i];
      TWINLEAP_UNROLL for (int k = i + 1; k <= j; ++k) row[i] = fma(row[k], trial.factor[k][i], row[i]);
      square = fma(row[i], row[i], square);
    }
    const Real scale = quick_reciprocal(sqrt(square));
    TWINLEAP_UNROLL for (int i = 0; i <= j; ++i) row[i] = row[i] * scale;
  }
}

template <class Real>
TWINLEAP_INLINE Real log_growth(Real doublings, Real stretch) {
  return where(doublings < Real(vanished), -infinity<Real>(),
               fma(doublings, Real(0.6931471805599453), log(stretch)));
}

}  // namespace twinleap::kernels
