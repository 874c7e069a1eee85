#include "reference/tangents.hpp"

#include <numeric>

namespace twinleap::reference {
namespace {

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void subtract_multiple(std::span<double> a, double factor, std::span<const double> b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] -= factor * b[i];
}

void divide_by(std::span<double> a, double divisor) {
  for (double& x : a) x /= divisor;
}

}  // namespace

Tangents::Tangents(const Model& model)
    : first_(model.flow.state.size()),
      dimension_(model.variables.size()),
      count_(model.flow.tangents.size()),
      factors_(count_ * count_) {}

void Tangents::orthonormalise(Phase& phase, bool after_jump) {
  for (std::size_t v = 0; v < count_; ++v) {
    const std::span<double> w = vector(phase, v);
    const double before = std::sqrt(dot(w, w));
    for (std::size_t u = 0; u < v; ++u) {
      factors_[v * count_ + u] = dot(vector(phase, u), w);
      subtract_multiple(w, factor(u, v), vector(phase, u));
    }
    factors_[v * count_ + v] = std::sqrt(dot(w, w));
    if (after_jump && factor(v, v) < 16 * std::numeric_limits<double>::epsilon() * std::max(1.0, before)) {
      factors_[v * count_ + v] = 0;
      for (std::size_t i = 0; i < w.size(); ++i) w[i] = kernels::random_fraction(v, i) - 0.5;
      for (std::size_t u = 0; u < v; ++u) subtract_multiple(w, dot(vector(phase, u), w), vector(phase, u));
    }
    divide_by(w, std::sqrt(dot(w, w)));
  }
}

void Tangents::follow(Phase& later) const {
  for (std::size_t v = 0; v < count_; ++v) {
    for (std::size_t u = 0; u < v; ++u) subtract_multiple(vector(later, v), factor(u, v), vector(later, u));
    divide_by(vector(later, v), factor(v, v));
  }
}

void Tangents::begin(Trajectory& trajectory) const {
  for (std::size_t v = 0; v < count_; ++v) trajectory.directions[v * count_ + v] = 1;
}

void Tangents::accumulate(Trajectory& trajectory) const {
  for (std::size_t v = 0; v < count_; ++v) {
    trajectory.growths[v] += std::log(factor(v, v));
    const std::span<double> direction(trajectory.directions.data() + v * count_, v + 1);
    for (std::size_t row = 0; row <= v; ++row) {
      double sum = 0;
      for (std::size_t u = row; u <= v; ++u) sum += factor(row, u) * direction[u];
      direction[row] = sum;
    }
    divide_by(direction, std::sqrt(dot(direction, direction)));
  }
}

}  // namespace twinleap::reference
