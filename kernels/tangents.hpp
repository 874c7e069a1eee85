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

/// Calls visit(k, slot, owner) for each tangent vector k in turn, which is in that slot of that thread.
template <class Job, class Visitor>
TWINLEAP_INLINE void each_vector(Visitor visit) {
  constexpr int threads = ThreadGroup<Job>::size;
  TWINLEAP_UNROLL for (int k = 0; k < Job::all_tangents; ++k) visit(k, k / threads, k % threads);
}

/// The vectors come in sets, each orthonormal by itself. These are the first of vector k's set, and the first
/// after it.
template <class Job>
TWINLEAP_INLINE constexpr int start_of_set(int k) {
  return k < Job::first_of_jacobian ? 0 : k < Job::first_sensitivity ? Job::first_of_jacobian : k;
}
template <class Job>
TWINLEAP_INLINE constexpr int end_of_set(int k) {
  return k < Job::first_of_jacobian   ? Job::first_of_jacobian
         : k < Job::first_sensitivity ? Job::first_sensitivity
                                      : k + 1;
}

/// Takes the vector in `slot` of `owner` out of the later ones of its set. share(j, pivot) says how much of
/// it is in slot j.
template <class Job, class Real, class Share>
TWINLEAP_INLINE void eliminate(Moment<Job, Real>& at, int slot, int owner, Share share) {
  using Group = ThreadGroup<Job>;
  const int end = end_of_set<Job>(slot * Group::size + owner);
  if (slot * Group::size + owner + 1 == end) return;
  Real pivot[Job::tangent_size];
  TWINLEAP_UNROLL for (int i = 0; i < Job::tangent_size; ++i) pivot[i] =
      Group::from(owner, tangent(at, slot)[i]);
  TWINLEAP_UNROLL for (int j = slot; j < Job::tangents; ++j) {
    const bool is_of_set = end == Job::all_tangents || j * Group::size + Group::rank() < end;
    if (is_of_set && (j > slot || Group::rank() > owner))
      subtract<Job::tangent_size>(tangent(at, j), share(j, pivot), pivot);
  }
}

/// Puts a new vector in the place of vector k, at right angles to those before it in its set.
template <class Job, class Real>
TWINLEAP_INLINE void renew(Moment<Job, Real>& at, int k, MaskOf<Real> lanes) {
  using Group = ThreadGroup<Job>;
  constexpr int size = Job::tangent_size;
  Real fresh[size], earlier[size];
  TWINLEAP_UNROLL for (int i = 0; i < size; ++i) {
    fresh[i] =
        i < Job::variables ? Real(ScalarOf<Real>(random_fraction(k, i)) - ScalarOf<Real>(0.5)) : Real(0);
  }
  TWINLEAP_UNROLL for (int slot = 0; slot * Group::size < k; ++slot) {
    TWINLEAP_ROLLED for (int owner = 0; owner < Group::size && slot * Group::size + owner < k; ++owner) {
      if (slot * Group::size + owner < start_of_set<Job>(k)) continue;
      TWINLEAP_UNROLL for (int i = 0; i < size; ++i) earlier[i] = Group::from(owner, tangent(at, slot)[i]);
      subtract<size>(fresh, dot<size>(earlier, fresh), earlier);
    }
  }
  TWINLEAP_UNROLL for (int i = 0; i < size; ++i) assign(lanes, tangent(at, k / Group::size)[i], fresh[i]);
}

/// Modified Gram-Schmidt. A jump may leave only rounding of a vector. Its length is then 0, and a new one
/// takes its place. The vector of a sensitivity is only ever scaled down.
template <bool AfterJump, class Job, class Real>
TWINLEAP_INLINE void orthonormalise(Trial<Job, Real>& trial) {
  using Group = ThreadGroup<Job>;
  constexpr int size = Job::tangent_size;
  const auto length_of = [&](int slot) {
    return sqrt(dot<Job::variables>(tangent(trial.end, slot), tangent(trial.end, slot)));
  };
  Real least[Job::tangents];
  TWINLEAP_UNROLL for (int j = 0; j < Job::tangents; ++j) {
    least[j] = AfterJump ? Real(16 * epsilon<Real>) * larger(length_of(j), Real(1)) : Real(0);
    trial.length[j] = Real(1);
    TWINLEAP_UNROLL for (int k = 0; k < (Group::size > 1 ? Job::all_tangents : 0); ++k) trial.overlap[j][k] =
        Real(0);
  }
  each_vector<Job>([&](int k, int slot, int owner) {
    const bool is_mine = Group::rank() == owner;
    Real length = k < Job::first_sensitivity ? length_of(slot) : larger(length_of(slot), Real(1));
    if (is_mine) trial.length[slot] = length;
    if constexpr (AfterJump) {
      const auto gone = is_mine && k < Job::first_sensitivity ? length < least[slot] : MaskOf<Real>{};
      if (any(Group::in_any(gone))) {
        renew(trial.end, k, gone);
        length = length_of(slot);
        assign(gone, trial.length[slot], Real(0));
      }
    }
    if (is_mine) divide<size>(tangent(trial.end, slot), length);
    eliminate(trial.end, slot, owner, [&](int j, const Real* pivot) {
      return trial.overlap[j][k] = dot<size>(pivot, tangent(trial.end, j));
    });
  });
}

/// Recombines the vectors at a step's start, so that they arrive at the trial's end orthonormal.
template <class Job, class Real>
TWINLEAP_INLINE void recombine(Moment<Job, Real>& start, const Trial<Job, Real>& trial, MaskOf<Real> lanes) {
  Moment<Job, Real> changed;
  TWINLEAP_UNROLL for (int i = Job::state_size; i < point_size<Job>; ++i) changed.point[i] = start.point[i];
  each_vector<Job>([&](int k, int slot, int owner) {
    if (ThreadGroup<Job>::rank() == owner)
      divide<Job::tangent_size>(tangent(changed, slot), trial.length[slot]);
    eliminate(changed, slot, owner, [&](int j, const Real* /*pivot*/) { return trial.overlap[j][k]; });
  });
  TWINLEAP_UNROLL for (int i = Job::state_size; i < point_size<Job>; ++i)
      assign(lanes, start.point[i], changed.point[i]);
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
    const Binary<Real> product = in_binary(trial.end.stretch[j] * trial.length[j]);
    trial.end.stretch[j] = product.fraction;
    trial.end.doublings[j] = trial.end.doublings[j].plus(product.exponent);
    if constexpr (AfterJump)
      assign(trial.length[j] == Real(0), trial.end.doublings[j].value, Real(2 * vanished));
  }
}

/// Multiplies the triangular factors. Volumes far below rounding stay precise this way.
template <class Job, class Real>
TWINLEAP_INLINE void record_bending(Trial<Job, Real>& trial) {
  using Group = ThreadGroup<Job>;
  constexpr int count = Job::unbent_vectors;
  Real factor[room_for<count>][room_for<count>];
  TWINLEAP_UNROLL for (int k = 0; k < count; ++k) {
    factor[k][k] = Group::of_vector(k, trial.length);
    TWINLEAP_UNROLL for (int i = 0; i < k; ++i) factor[k][i] =
        Group::from(k % Group::size, trial.overlap[k / Group::size][i]);
  }
  TWINLEAP_UNROLL for (int j = 1; j < count; ++j) {
    Real* row = trial.end.unbent[j];
    Real square(0);
    TWINLEAP_UNROLL for (int i = 0; i <= j; ++i) {
      row[i] = row[i] * factor[i][i];
      TWINLEAP_UNROLL for (int k = i + 1; k <= j; ++k) row[i] = fma(row[k], factor[k][i], row[i]);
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
