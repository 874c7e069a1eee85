// Workload G, three ways: as a job, by a hand-written kernel, and by Boost.odeint.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "backend/engine.hpp"

namespace twinleap::bench {

struct Orbit {
  double t, r, phi, p_r, p_t, p_phi;
};

constexpr std::size_t orbit_count = 4096;
double geodesic_span();
std::vector<Orbit> geodesic_starts();
/// The workload's error, of the worst orbit; infinite if one is not finite.
double geodesic_error(const std::vector<Orbit>& orbits, const std::vector<Orbit>& truth);

/// The workload's job, with more keys given as JSON without the braces.
Model geodesic_model(const std::string& keys);
std::vector<Orbit> orbits_of(const std::vector<Rows>& batches);

/// blanes_moan6 with `project`. `estimate` replaces the division by a reciprocal estimate on AVX-512.
std::vector<Orbit> integrate_by_hand(std::vector<Orbit> orbits, int steps, int interleaved, bool estimate);
/// Runge-Kutta-Fehlberg 7(8).
std::vector<Orbit> integrate_with_odeint(std::vector<Orbit> orbits, double tolerance);

}  // namespace twinleap::bench
