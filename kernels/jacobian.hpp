// The flow's Jacobian, as its set of orthonormal tangent vectors times the product of their triangular
// factors. Neither part overflows, and a direction that shrinks keeps its digits beside one that grows.
#pragma once

#include "kernels/tangents.hpp"

namespace twinleap::kernels {

/// Which column of the Jacobian this thread has in Moment::column[j]. It may lie outside the matrix.
template <class Job>
TWINLEAP_INLINE int column_in(int j) {
  return (JacobianShape<Job>::first_slot + j) * ThreadGroup<Job>::size + ThreadGroup<Job>::rank() -
         Job::first_of_jacobian;
}

/// Component i of the Jacobian's vector k, in every thread.
template <class Job, class Real>
TWINLEAP_INLINE Real jacobian_vector(const Moment<Job, Real>& at, int k, int i) {
  constexpr int threads = ThreadGroup<Job>::size;
  k += Job::first_of_jacobian;
  return ThreadGroup<Job>::from(k % threads, at.point[Job::state_size + k / threads * Job::tangent_size + i]);
}

/// From this moment, the Jacobian is the unit matrix.
template <class Job, class Real>
TWINLEAP_INLINE void begin_jacobian(Moment<Job, Real>& at) {
  using Shape = JacobianShape<Job>;
  TWINLEAP_UNROLL for (int j = 0; j < Shape::slots; ++j) {
    at.column_doublings[j] = Counter<Real>::zero();
    TWINLEAP_UNROLL for (int k = 0; k < Shape::size; ++k) {
      at.column[j][k] = ThreadGroup<Job>::size > 1 ? Real(0) : jacobian_vector(at, k, j);
      TWINLEAP_UNROLL for (int i = 0; i < (ThreadGroup<Job>::size > 1 ? Shape::size : 0); ++i) {
        const Real component = jacobian_vector(at, k, i);
        if (i == column_in<Job>(j)) at.column[j][k] = component;
      }
    }
  }
}

/// The same, with its vectors on the axes again. In odd units, turned ones would lose the small entries.
template <class Job, class Real>
TWINLEAP_INLINE void restart_jacobian(Moment<Job, Real>& at, MaskOf<Real> lanes) {
  using Shape = JacobianShape<Job>;
  TWINLEAP_UNROLL for (int j = 0; j < Shape::slots; ++j) {
    const int c = column_in<Job>(j);
    TWINLEAP_UNROLL for (int i = 0; i < Shape::size; ++i) {
      assign(lanes, at.column[j][i], Real(i == c ? 1 : 0));
      if (c >= 0 && c < Shape::size) assign(lanes, tangent(at, Shape::first_slot + j)[i], at.column[j][i]);
    }
  }
}

/// Takes in the trial's triangular factor.
template <class Job, class Real>
TWINLEAP_INLINE void record_jacobian(Trial<Job, Real>& trial) {
  using Shape = JacobianShape<Job>;
  using Group = ThreadGroup<Job>;
  auto& columns = trial.end.column;
  TWINLEAP_UNROLL for (int k = 0; k < Shape::size; ++k) {
    const int vector = Job::first_of_jacobian + k;
    TWINLEAP_UNROLL for (int i = 0; i < k; ++i) {
      const Real overlap =
          Group::from(vector % Group::size, trial.overlap[vector / Group::size][Job::first_of_jacobian + i]);
      TWINLEAP_UNROLL for (int j = 0; j < Shape::slots; ++j) columns[j][i] =
          fma(overlap, columns[j][k], columns[j][i]);
    }
    const Real length = Group::of_vector(vector, trial.length);
    TWINLEAP_UNROLL for (int j = 0; j < Shape::slots; ++j) columns[j][k] = length * columns[j][k];
  }
  TWINLEAP_UNROLL for (int j = 0; j < Shape::slots; ++j) {
    Real largest(0);
    TWINLEAP_UNROLL for (int k = 0; k < Shape::size; ++k) largest = larger(abs(columns[j][k]), largest);
    constexpr double far = 0x1p20;
    const auto is_large = largest > Real(far),
               is_small = largest < Real(1 / far) && largest > Real(tiny<Real>);
    if (!rarely(is_large || is_small)) continue;
    const Binary<Real> size = in_binary(where(is_large || is_small, largest, Real(1)));
    const Real scale = Real(leading(size.fraction) / leading(where(is_large || is_small, largest, Real(1))));
    TWINLEAP_UNROLL for (int k = 0; k < Shape::size; ++k) columns[j][k] = scale * columns[j][k];
    trial.end.column_doublings[j] = trial.end.column_doublings[j].plus(size.exponent);
  }
}

}  // namespace twinleap::kernels
