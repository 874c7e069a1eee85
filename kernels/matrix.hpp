// The sizes of a small matrix's singular values and eigenvalues. Each member needs them once, for its row.
#pragma once

#include "kernels/real/real.hpp"

namespace twinleap::kernels {

/// Turns pairs of rows until all are at right angles (Hestenes 1958). The longest is then the answer.
template <int N>
TWINLEAP_INLINE double largest_singular_value(double (&a)[N][N]) {
  const auto product = [&](int p, int q) {
    double sum = 0;
    for (int i = 0; i < N; ++i) sum += a[p][i] * a[q][i];
    return sum;
  };
  bool turned = true;
  TWINLEAP_ROLLED for (int sweep = 0; sweep < 60 && turned; ++sweep) {
    turned = false;
    for (int p = 0; p < N; ++p) {
      for (int q = p + 1; q < N; ++q) {
        const double first = product(p, p), second = product(q, q), overlap = product(p, q);
        if (!(abs(overlap) > 1e-15 * (first + second))) continue;
        const double cotangent = (second - first) / (2 * overlap);
        const double tangent = (cotangent < 0 ? -1 : 1) / (abs(cotangent) + sqrt(1 + cotangent * cotangent));
        const double cosine = 1 / sqrt(1 + tangent * tangent), sine = cosine * tangent;
        for (int i = 0; i < N; ++i) {
          const double old = a[p][i];
          a[p][i] = cosine * old - sine * a[q][i];
          a[q][i] = sine * old + cosine * a[q][i];
        }
        turned = true;
      }
    }
  }
  double square = 0;
  for (int p = 0; p < N; ++p) square = worst(square, product(p, p));
  return sqrt(square);
}

/// The QR algorithm with double shifts (Francis 1962), by plane rotations. Its tests are all relative to
/// neighbouring entries, so the small eigenvalues of a matrix whose rows fall off steeply keep their digits.
template <int N>
class Eigenvalues {
 public:
  /// The matrix is spoilt.
  TWINLEAP_INLINE explicit Eigenvalues(double (&matrix)[N][N]) : a_(matrix) {}

  /// In no order, and NaN where the iteration fails.
  TWINLEAP_INLINE void find_moduli(double* moduli) {
    if constexpr (N > 2) {
      balance();
      for (int column = 0; column + 2 < N; ++column) {
        for (int row = N - 1; row > column + 1; --row) clear(row, column);
      }
    }
    int rounds = 0;
    TWINLEAP_ROLLED for (int last = N - 1; last >= 0;) {
      int first = last;
      while (first > 0 && !splits_at(first, rounds)) --first;
      if constexpr (N > 2) {
        if (last - first > 1 && ++rounds < 200) {
          sweep(first, last, rounds);
          continue;
        }
      }
      for (int i = first; i <= last; ++i) moduli[i] = first == last ? abs(a_[i][i]) : not_a_number<double>();
      if (last - first == 1) solve_pair(first, moduli + first);
      last = first - 1;
      rounds = 0;
    }
  }

 private:
  /// Variables in different units would otherwise lend their rounding to each other (Osborne 1960).
  TWINLEAP_INLINE void balance() {
    bool changed = true;
    TWINLEAP_ROLLED for (int round = 0; round < 32 && changed; ++round) {
      changed = false;
      for (int k = 0; k < N; ++k) {
        double row = abs(a_[k][k]), column = row;
        for (int i = 0; i < N; ++i) {
          row += i == k ? 0 : abs(a_[k][i]);
          column += i == k ? 0 : abs(a_[i][k]);
        }
        const double factor = sqrt(row) / sqrt(column);
        if (!(row > 0 && column > 0 && (factor > 2 || factor < 0.5))) continue;
        const double exact = factor / in_binary(factor).fraction;
        for (int i = 0; i < N; ++i) {
          if (i != k) a_[k][i] /= exact, a_[i][k] *= exact;
        }
        changed = true;
      }
    }
  }

  /// Rotates rows and columns `row` - 1 and `row`, by the angle that would take (x, y) to the first axis.
  /// Returns the length of (x, y).
  TWINLEAP_INLINE double rotate(int row, double x, double y) {
    if (y == 0) return x;
    const double scale = abs(x) + abs(y),
                 length = scale * sqrt((x / scale) * (x / scale) + (y / scale) * (y / scale));
    const double cosine = x / length, sine = y / length;
    const auto turn = [&](double& p, double& q) {
      const double old = p;
      p = cosine * old + sine * q;
      q = cosine * q - sine * old;
    };
    for (int i = 0; i < N; ++i) turn(a_[row - 1][i], a_[row][i]);
    for (int i = 0; i < N; ++i) turn(a_[i][row - 1], a_[i][row]);
    return length;
  }

  TWINLEAP_INLINE void clear(int row, int column) {
    rotate(row, a_[row - 1][column], a_[row][column]);
    a_[row][column] = 0;
  }

  /// The test grows more lenient when the iteration is slow.
  TWINLEAP_INLINE bool splits_at(int k, int rounds) {
    const double upper = abs(a_[k - 1][k - 1]), lower = abs(a_[k][k]);
    const double beside = rounds < 20    ? smaller(upper, lower)
                          : rounds < 100 ? upper + lower
                                         : 1e3 * (upper + lower);
    const bool splits = abs(a_[k][k - 1]) <= (N > 2 ? epsilon<double> * beside : 0);
    if (splits) a_[k][k - 1] = 0;
    return splits;
  }

  /// The shifts are the last corner's eigenvalues, but now and then others, to break a cycle.
  TWINLEAP_INLINE void sweep(int first, int last, int rounds) {
    const auto corner = [&](int k) {
      return abs(a_[k][k]) + abs(a_[k + 1][k]) + abs(a_[k][k + 1]) + abs(a_[k + 1][k + 1]);
    };
    const double scale = 1 / (corner(first) + corner(last - 1));
    const auto at = [&](int row, int column) { return scale * a_[row][column]; };
    const double offset = rounds % 10 == 0 ? abs(at(last, last - 1)) + abs(at(last - 1, last - 2)) : 0;
    const double upper = at(first, first) - at(last - 1, last - 1) - offset,
                 lower = at(first, first) - at(last, last) - offset;
    const double below = at(first + 1, first);
    const double x = upper * lower - at(last, last - 1) * at(last - 1, last) + at(first, first + 1) * below;
    const double y = below * (upper + (at(first + 1, first + 1) - at(last, last) - offset));
    rotate(first + 1, x, rotate(first + 2, y, below * at(first + 2, first + 1)));
    for (int column = first; column + 2 <= last; ++column) {
      for (int row = column + 3 <= last ? column + 3 : last; row > column + 1; --row) clear(row, column);
    }
  }

  TWINLEAP_INLINE void solve_pair(int k, double* moduli) const {
    const double scale =
        abs(a_[k][k]) + abs(a_[k + 1][k + 1]) + sqrt(abs(a_[k][k + 1])) * sqrt(abs(a_[k + 1][k]));
    const double first = a_[k][k] / scale, second = a_[k + 1][k + 1] / scale;
    const double coupling = a_[k][k + 1] / scale * (a_[k + 1][k] / scale),
                 determinant = first * second - coupling;
    const double discriminant = (first - second) * (first - second) / 4 + coupling;
    const double greater =
        discriminant < 0 ? sqrt(abs(determinant)) : abs(first + second) / 2 + sqrt(discriminant);
    moduli[0] = scale == 0 ? 0 : scale * greater;
    moduli[1] = moduli[0] == 0 || discriminant < 0 ? moduli[0] : scale * abs(determinant) / greater;
  }

  double (&a_)[N][N];
};

}  // namespace twinleap::kernels
