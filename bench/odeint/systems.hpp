// The workloads for Boost.odeint: the same equations as harness/equations.py, in the same order.
#pragma once

#include <array>
#include <cmath>

namespace twinleap::bench {

struct Geodesic {
  using State = std::array<double, 4>;
  static constexpr int parameter_count = 2;
  const double* parameters;

  void operator()(const State& z, State& rate, double /*time*/) const {
    const double p_t = parameters[0], p_phi = parameters[1], r = z[1], p_r = z[3];
    const double u = 1 / r, f = 1 - 2 * u, t_rate = p_t * r / (r - 2);
    rate = {t_rate, -f * p_r, -p_phi * u * u, u * u * (t_rate * t_rate + p_r * p_r - p_phi * p_phi * u)};
  }
};

template <bool with_tangent>
struct VanDerPol {
  using State = std::array<double, with_tangent ? 4 : 2>;
  static constexpr int parameter_count = 2;
  static constexpr double mu = 5;
  const double* parameters;

  void operator()(const State& z, State& rate, double time) const {
    const double amplitude = parameters[0], omega = parameters[1], x = z[0], y = z[1];
    const double damping = mu * (1 - x * x);
    rate[0] = y;
    rate[1] = damping * y - x + amplitude * std::cos(omega * time);
    if constexpr (with_tangent) {
      rate[2] = z[3];
      rate[3] = damping * z[3] - (2 * mu * x * y + 1) * z[2];
    }
  }
};

struct DoublePendulum {
  using State = std::array<double, 4>;
  static constexpr int parameter_count = 0;
  const double* parameters;

  void operator()(const State& z, State& rate, double /*time*/) const {
    const double sin_a = std::sin(z[0]), cos_a = std::cos(z[0]), sin_b = std::sin(z[1]),
                 cos_b = std::cos(z[1]);
    const double sin = sin_a * cos_b - cos_a * sin_b, cos = cos_a * cos_b + sin_a * sin_b;
    const double a_rate = (z[2] - z[3] * cos) / (1 + sin * sin), b_rate = z[3] - a_rate * cos;
    const double torque = a_rate * b_rate * sin;
    rate = {a_rate, b_rate, -torque - 2 * sin_a, torque - sin_b};
  }
};

struct Kerr {
  using State = std::array<double, 6>;
  static constexpr int parameter_count = 2;
  static constexpr double a = 0.9;
  const double* parameters;

  void operator()(const State& z, State& rate, double /*time*/) const {
    const double p_t = parameters[0], p_phi = parameters[1], r = z[1], p_r = z[4];
    const double sin = std::sin(z[2]), cos = std::cos(z[2]);
    const double rho2 = r * r + a * a, delta = rho2 - 2 * r, mino_rate = 1 / (r * r + a * a * cos * cos);
    const double radial = -(p_t * rho2 + a * p_phi) / delta, polar = p_phi / (sin * sin);
    rate = {rho2 * radial + a * p_phi + a * a * p_t * sin * sin,
            delta * p_r,
            z[5],
            a * (radial + p_t) + polar,
            (1 - r) * (p_r * p_r + radial * radial) - r * (2 * p_t * radial + 1),
            sin * cos * (polar * polar + a * a * (1 - p_t * p_t))};
    for (double& component : rate) component *= mino_rate;
  }
};

}  // namespace twinleap::bench
