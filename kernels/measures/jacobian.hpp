// Measures of how the end of a trajectory depends on its start and its parameters.
#pragma once

#include "kernels/matrix.hpp"
#include "kernels/measures/measure.hpp"

namespace twinleap::kernels {

/// The factors of jacobian.hpp, from all of a member's threads and in double. Both count the variables as
/// tangent vectors do.
template <class Job>
struct JacobianFactors {
  static constexpr int size = JacobianShape<Job>::size;

  double column[size][size], doublings[size];

  TWINLEAP_INLINE explicit JacobianFactors(const Moment<Job, typename Job::Scalar>& at) {
    using Group = ThreadGroup<Job>;
    for (int c = 0; c < size; ++c) {
      const int vector = Job::first_of_jacobian + c, owner = vector % Group::size;
      const int slot = vector / Group::size - JacobianShape<Job>::first_slot;
      for (int k = 0; k < size; ++k) column[c][k] = double(Group::from(owner, at.column[slot][k]));
      doublings[c] = double(Group::from(owner, at.column_doublings[slot].value));
    }
  }

  /// Gives all columns the doublings of the largest, which it returns.
  TWINLEAP_INLINE double share_doublings() {
    double most = -1e300;
    for (int c = 0; c < size; ++c) {
      for (int k = 0; k < size; ++k) most = column[c][k] != 0 ? larger(doublings[c], most) : most;
    }
    for (int c = 0; c < size; ++c) {
      for (int k = 0; k < size && doublings[c] != most; ++k)
        column[c][k] = doubled(column[c][k], doublings[c] - most);
    }
    return most;
  }

  /// The same for a result. Too far below the largest it has underflowed, though it may be an ordinary number
  /// itself.
  static TWINLEAP_INLINE double restored(double x, double count) {
    using Real = typename Job::Scalar;
    constexpr double least = tiny<Real> * 0x1p40;
    return abs(x) < least && count > 0 && doubled(least, count) > epsilon<Real> ? not_a_number<double>()
                                                                                : doubled(x, count);
  }

  /// x times 2^count, where that power alone may be out of range.
  static TWINLEAP_INLINE double doubled(double x, double count) {
    if (count == 0 || x == 0) return x;
    const double half = floor(count / 2);
    return x * pow(2.0, half) * pow(2.0, count - half);
  }
};

template <int Index>
struct Ftle : AtEnd<Index> {
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    JacobianFactors<typename X::Job> factors(x.now);
    const double doublings = factors.share_doublings(), time = double(x.measured_time(x.now));
    const double growth = log_growth(doublings, largest_singular_value(factors.column));
    row.put(time > 0 ? growth / time : not_a_number<double>());
  }
};

template <int Index, int Size>
struct Jacobian : AtEnd<Index, Size * Size> {
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    using Job = typename X::Job;
    const JacobianFactors<Job> factors(x.now);
    TWINLEAP_ROLLED for (int of = 0; of < Size; ++of) {
      double components[Size];
      for (int k = 0; k < Size; ++k) components[k] = double(jacobian_vector(x.now, k, Job::component_of(of)));
      TWINLEAP_ROLLED for (int by = 0; by < Size; ++by) {
        const int c = Job::component_of(by);
        row.put(factors.restored(dot<Size>(components, factors.column[c]), factors.doublings[c]));
      }
    }
  }
};

template <int Index, int Size>
struct Floquet : AtEnd<Index, Size> {
  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    JacobianFactors<typename X::Job> factors(x.now);
    const double doublings = factors.share_doublings();
    // In this order the product has the same eigenvalues, and each row has the size of one direction's
    // growth.
    double product[Size][Size], moduli[Size];
    TWINLEAP_ROLLED for (int k = 0; k < Size; ++k) {
      for (int i = 0; i < Size; ++i) product[i][k] = 0;
      for (int c = 0; c < Size; ++c) {
        const double component = double(jacobian_vector(x.now, k, c));
        for (int i = 0; i < Size; ++i) product[i][k] += factors.column[c][i] * component;
      }
    }
    Eigenvalues<Size>(product).find_moduli(moduli);
    const double failed = nan_unless_finite<0, Size>(moduli);
    TWINLEAP_ROLLED for (int place = 0; place < Size; ++place) {
      int largest = 0;
      for (int k = 1; k < Size; ++k) largest = moduli[k] > moduli[largest] ? k : largest;
      row.put(factors.restored(moduli[largest], doublings) + failed);
      moduli[largest] = -1;
    }
  }
};

/// By the job's Parameter-th such parameter, from 0.
template <int Index, int Size, int Parameter>
struct Sensitivity : AtEnd<Index, Size> {
  static constexpr bool waits_for_transient = false;

  template <class X, class Row>
  static TWINLEAP_INLINE void write(const X& x, Row& row) {
    using Job = typename X::Job;
    const auto component = [&](int i) {
      return double(jacobian_vector(x.now, JacobianShape<Job>::size + Parameter, i));
    };
    // What has underflowed stands for a sensitivity beyond the range of numbers.
    const double last = component(Size + Parameter), change = last > tiny<typename X::Real> ? last : 0;
    TWINLEAP_ROLLED for (int v = 0; v < Size; ++v) row.put(component(Job::component_of(v)) / change);
  }
};

}  // namespace twinleap::kernels
