// The C++ library: the period of a pendulum against its amplitude, beside the exact elliptic integral.
#include <cmath>
#include <iostream>
#include <numbers>
#include <twinleap/twinleap.hpp>

namespace {

// Released from rest, a pendulum reaches the bottom after a quarter of its period.
constexpr const char* pendulum = R"json({
  "system": {"coordinates": ["angle"], "momenta": ["p"], "hamiltonian": "p^2/2 - g*cos(angle)"},
  "parameters": {"g": 1},
  "sweep": {"amplitude": {"from": 0.5, "to": 3, "count": 6}},
  "initial": {"angle": "amplitude", "p": 0},
  "until": 100,
  "tolerance": 1e-12,
  "stop": {"bottom": "angle < 0"}
})json";

/// 4 K(sin(amplitude/2))/sqrt(g), with K from the arithmetic-geometric mean.
double exact_period(double amplitude, double g) {
  double a = 1, b = std::cos(amplitude / 2);
  for (int i = 0; i < 10; ++i) {
    const double mean = (a + b) / 2;
    b = std::sqrt(a * b);
    a = mean;
  }
  return 2 * std::numbers::pi / (a * std::sqrt(g));
}

}  // namespace

int main() try {
  constexpr double g = 9.81;
  const twinleap::Result result = twinleap::run(twinleap::Job::from_text(pendulum).set("g", g));

  bool all_agree = true;
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double amplitude = result["amplitude"][i], period = 4 * result["t"][i];
    const double error = std::abs(period - exact_period(amplitude, g));
    std::cout << "amplitude " << amplitude << ": period " << period << ", off by " << error << '\n';
    all_agree = all_agree && result.status_of(i) == "bottom" && error < 1e-9;
  }
  std::cout << twinleap::to_string(result.summary);
  return all_agree ? 0 : 1;
} catch (const twinleap::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
