#include "reference/matrix.hpp"

#include <complex>
#include <numeric>

#include "reference/phase.hpp"

namespace twinleap::reference {
namespace {

using Complex = std::complex<double>;
using ComplexMatrix = std::vector<std::vector<Complex>>;

Matrix times_its_transpose(const Matrix& a) {
  Matrix product(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (const auto& row : a)
      product[i].push_back(std::inner_product(row.begin(), row.end(), a[i].begin(), 0.0));
  }
  return product;
}

/// Changes the variables' units until each row is about as long as its column.
void even_out(ComplexMatrix& a) {
  for (int round = 0; round < 32; ++round) {
    for (std::size_t k = 0; k < a.size(); ++k) {
      double row = 0, column = 0;
      for (std::size_t i = 0; i < a.size(); ++i) {
        row += std::abs(a[k][i]);
        column += std::abs(a[i][k]);
      }
      if (!(row > 0 && column > 0 && std::isfinite(row + column))) continue;
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (std::size_t i = 0; i < a.size(); ++i) {
        a[k][i] /= factor;
        a[i][k] *= factor;
      }
    }
  }
}

/// The eigenvalue of the last two rows' corner that is nearer to its last entry.
Complex wilkinson_shift(const ComplexMatrix& a) {
  const std::size_t last = a.size() - 1;
  const Complex half_gap = (a[last - 1][last - 1] - a[last][last]) / 2.0;
  const Complex coupling = std::sqrt(a[last - 1][last]) * std::sqrt(a[last][last - 1]);
  const double scale = std::abs(half_gap) + std::abs(coupling);
  if (scale == 0) return a[last][last];
  const Complex x = half_gap / scale, y = coupling / scale, root = std::sqrt(x * x + y * y);
  return a[last][last] - coupling * y / (std::abs(x + root) > std::abs(x - root) ? x + root : x - root);
}

/// Factorises a - shift as Q R, and replaces a by R Q + shift.
void qr_step(ComplexMatrix& a, Complex shift) {
  struct Rotation {
    std::size_t upper, lower;
    Complex cosine, sine;
  };
  std::vector<Rotation> rotations;
  for (std::size_t i = 0; i < a.size(); ++i) a[i][i] -= shift;
  for (std::size_t upper = 0; upper < a.size(); ++upper) {
    for (std::size_t lower = upper + 1; lower < a.size(); ++lower) {
      if (a[lower][upper] == 0.0) continue;
      const double length = std::hypot(std::abs(a[upper][upper]), std::abs(a[lower][upper]));
      const Complex c = a[upper][upper] / length, s = a[lower][upper] / length;
      for (std::size_t j = upper; j < a.size(); ++j) {
        const Complex x = a[upper][j], y = a[lower][j];
        a[upper][j] = std::conj(c) * x + std::conj(s) * y;
        a[lower][j] = j == upper ? 0 : c * y - s * x;
      }
      rotations.push_back({upper, lower, c, s});
    }
  }
  for (const auto& [upper, lower, c, s] : rotations) {
    for (auto& row : a) {
      const Complex x = row[upper], y = row[lower];
      row[upper] = x * c + y * s;
      row[lower] = y * std::conj(c) - x * std::conj(s);
    }
  }
  for (std::size_t i = 0; i < a.size(); ++i) a[i][i] += shift;
}

}  // namespace

/// Each squaring doubles the lead of the largest.
double log_of_norm(const Matrix& matrix) {
  Matrix power = matrix;
  double logarithm = 0, share = 1;
  for (int round = 0; round < 56; ++round, share /= 2) {
    double largest = 0;
    for (const auto& row : power)
      for (const double entry : row) largest = larger(largest, std::abs(entry));
    if (!(largest > 0)) return std::log(largest);
    for (auto& row : power)
      for (double& entry : row) entry /= largest;
    logarithm += share * std::log(largest);
    power = times_its_transpose(power);
  }
  return logarithm;
}

std::vector<double> eigenvalue_moduli(const Matrix& matrix) {
  ComplexMatrix a;
  for (const auto& row : matrix) a.emplace_back(row.begin(), row.end());
  even_out(a);
  std::vector<double> moduli;
  for (int steps = 0; !a.empty(); ++steps) {
    double rest = 0, diagonal = 0;
    for (std::size_t j = 0; j + 1 < a.size(); ++j) {
      rest += std::abs(a.back()[j]);
      diagonal += std::abs(a[j][j]);
    }
    const double corner = std::abs(a.back().back()), beside = steps < 100 ? corner : corner + diagonal;
    if (rest <= std::numeric_limits<double>::epsilon() * beside) {
      moduli.push_back(corner);
      a.pop_back();
      for (auto& row : a) row.pop_back();
      steps = 0;
    } else if (steps > 1000 || std::isnan(rest)) {
      moduli.assign(matrix.size(), not_a_number);
      return moduli;
    } else {
      qr_step(a, wilkinson_shift(a) + (steps % 10 == 9 ? Complex(0.6, 0.8) * rest : 0.0));
    }
  }
  std::sort(moduli.begin(), moduli.end(), std::greater<>());
  return moduli;
}

}  // namespace twinleap::reference
