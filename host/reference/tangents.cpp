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
    : flow_(model.flow),
      first_(model.flow.state.size()),
      variables_(model.variables.size()),
      dimension_(model.flow.varied.size()),
      count_(model.flow.tangents.size()),
      factors_(count_ * count_) {}

std::size_t Tangents::first_of_set(std::size_t v) const {
  if (v >= flow_.first_sensitivity) return v;
  return v >= flow_.first_of_jacobian ? flow_.first_of_jacobian : 0;
}

void Tangents::orthonormalise(Phase& phase, bool after_jump) {
  for (std::size_t v = 0; v < count_; ++v) {
    const std::span<double> w = vector(phase, v).first(variables_);
    const double before = std::sqrt(dot(w, w));
    if (v >= flow_.first_sensitivity) {
      divide_by(vector(phase, v), factors_[v * count_ + v] = std::max(1.0, before));
      continue;
    }
    for (std::size_t u = first_of_set(v); u < v; ++u) {
      factors_[v * count_ + u] = dot(w, vector(phase, u));
      subtract_multiple(w, factor(u, v), vector(phase, u));
    }
    factors_[v * count_ + v] = std::sqrt(dot(w, w));
    if (after_jump && factor(v, v) < 16 * std::numeric_limits<double>::epsilon() * std::max(1.0, before)) {
      factors_[v * count_ + v] = 0;
      for (std::size_t i = 0; i < w.size(); ++i) w[i] = kernels::random_fraction(v, i) - 0.5;
      for (std::size_t u = first_of_set(v); u < v; ++u)
        subtract_multiple(w, dot(w, vector(phase, u)), vector(phase, u));
    }
    divide_by(w, std::sqrt(dot(w, w)));
  }
}

void Tangents::follow(Phase& later) const {
  for (std::size_t v = 0; v < count_; ++v) {
    for (std::size_t u = first_of_set(v); u < v; ++u)
      subtract_multiple(vector(later, v), factor(u, v), vector(later, u));
    divide_by(vector(later, v), factor(v, v));
  }
}

void Tangents::restart_jacobian(Phase& phase) const {
  for (std::size_t v = flow_.first_of_jacobian; v < flow_.first_sensitivity; ++v) {
    for (std::size_t i = 0; i < variables_; ++i)
      vector(phase, v)[i] = i == v - flow_.first_of_jacobian ? 1 : 0;
  }
}

void Tangents::begin(Trajectory& trajectory, Phase& opening) const {
  const std::size_t indicators = trajectory.growths.size(), size = trajectory.column_logs.size();
  for (std::size_t v = 0; v < indicators; ++v) trajectory.directions[v * indicators + v] = 1;
  for (std::size_t c = 0; c < size; ++c) {
    for (std::size_t k = 0; k < size; ++k)
      trajectory.columns[c * size + k] = vector(opening, indicators + k)[c];
  }
}

void Tangents::accumulate_jacobian(Trajectory& trajectory) const {
  const std::size_t first = flow_.first_of_jacobian, size = trajectory.column_logs.size();
  for (std::size_t c = 0; c < size; ++c) {
    const std::span<double> column(trajectory.columns.data() + c * size, size);
    for (std::size_t row = 0; row < size; ++row) {
      double sum = 0;
      for (std::size_t k = row; k < size; ++k) sum += factor(first + row, first + k) * column[k];
      column[row] = sum;
    }
    const double length = std::sqrt(dot(column, column));
    if (length == 0 || (length > 1e-6 && length < 1e6)) continue;
    divide_by(column, length);
    trajectory.column_logs[c] += std::log(length);
  }
}

void Tangents::accumulate(Trajectory& trajectory) const {
  accumulate_jacobian(trajectory);
  const std::size_t indicators = trajectory.growths.size();
  for (std::size_t v = 0; v < indicators; ++v) {
    trajectory.growths[v] += std::log(factor(v, v));
    const std::span<double> direction(trajectory.directions.data() + v * indicators, v + 1);
    for (std::size_t row = 0; row <= v; ++row) {
      double sum = 0;
      for (std::size_t u = row; u <= v; ++u) sum += factor(row, u) * direction[u];
      direction[row] = sum;
    }
    divide_by(direction, std::sqrt(dot(direction, direction)));
  }
}

}  // namespace twinleap::reference
