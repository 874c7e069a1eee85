// The yardstick for the generated kernel: the same method on workload G, with every saving that a person
// who knows the equations would make. It keeps no statuses and watches for no divergence.

#ifdef __AVX512F__
#include <immintrin.h>
#endif

#include <algorithm>
#include <array>

#include "kernel/geodesics.hpp"
#include "kernel/vector.hpp"

namespace twinleap::bench {
namespace {

constexpr int stage_count = 21;

/// a1 b1 a2 .. a1 of Blanes and Moan 2002, times the step.
std::array<double, stage_count> stage_lengths(double step) {
  std::array<double, stage_count> w{0.0502627644003922, 0.148816447901042,  0.413514300428344,
                                    -0.132385865767784, 0.0450798897943977, 0.067307604692185,
                                    -0.188054853819569, 0.432666402578175,  0.541960678450780};
  w[9] = 0.5 - (w[1] + w[3] + w[5] + w[7]);
  w[10] = 1 - 2 * (w[0] + w[2] + w[4] + w[6] + w[8]);
  std::reverse_copy(w.begin(), w.begin() + 10, w.begin() + 11);
  for (double& weight : w) weight *= step;
  return w;
}

template <bool estimate>
Vector reciprocal(Vector x) {
#ifdef __AVX512F__
  if constexpr (estimate) {
    Vector y = _mm512_maskz_rcp14_pd(0xff, x);
    const Vector miss = 1 - x * y;
    y += y * miss;
    return y + y * (miss * miss);
  }
#endif
  return 1 / x;
}

/// Nothing reads t or phi, so each needs only the sum over both copies, and its factor can wait for the end.
struct Lanes {
  Vector r, p_r, twin_r, twin_p_r, t_sum, phi_sum, p_t, p_phi2;

  template <bool estimate>
  [[gnu::always_inline]] void flow(double s, Vector at_r, Vector at_p_r, Vector& moved_r, Vector& moved_p_r) {
    const Vector outside = at_r - 2, both = reciprocal<estimate>(at_r * outside);
    const Vector u = outside * both, t_rate = p_t + 2 * p_t * (at_r * both), weight = s * u * u;
    t_sum += s * t_rate;
    phi_sum += weight;
    moved_r += (2 * s * u - s) * at_p_r;
    moved_p_r += weight * (t_rate * t_rate + (at_p_r * at_p_r - p_phi2 * u));
  }
};

template <bool estimate, std::size_t count>
void take_step(std::array<Lanes, count>& all, const std::array<double, stage_count>& s) {
  for (int stage = 0;; stage += 2) {
#pragma GCC unroll 8
    for (Lanes& z : all) z.flow<estimate>(s[stage], z.twin_r, z.p_r, z.r, z.twin_p_r);
    if (stage + 1 == stage_count) break;
#pragma GCC unroll 8
    for (Lanes& z : all) z.flow<estimate>(s[stage + 1], z.r, z.twin_p_r, z.twin_r, z.p_r);
  }
#pragma GCC unroll 8
  for (Lanes& z : all) {
    z.r = z.twin_r = (z.r + z.twin_r) / 2;
    z.p_r = z.twin_p_r = (z.p_r + z.twin_p_r) / 2;
  }
}

template <bool estimate, std::size_t count>
void integrate_group(std::span<Orbit> orbits, int steps) {
  std::array<Lanes, count> start{};
  for (std::size_t i = 0; i < count * lanes; ++i) {
    const Orbit& orbit = orbits[std::min(i, orbits.size() - 1)];
    Lanes& z = start[i / lanes];
    z.r[i % lanes] = z.twin_r[i % lanes] = orbit.r;
    z.p_r[i % lanes] = z.twin_p_r[i % lanes] = orbit.p_r;
    z.p_t[i % lanes] = orbit.p_t;
    z.p_phi2[i % lanes] = orbit.p_phi * orbit.p_phi;
  }
  const std::array<double, stage_count> lengths = stage_lengths(geodesic_span() / steps);
  // A copy that is never indexed by lane can stay in registers.
  std::array<Lanes, count> all = start;
  for (int step = 0; step < steps; ++step) take_step<estimate>(all, lengths);
  const std::array<Lanes, count> end = all;
  for (std::size_t i = 0; i < orbits.size(); ++i) {
    const Lanes& z = end[i / lanes];
    orbits[i].t += z.t_sum[i % lanes] / 2;
    orbits[i].phi -= orbits[i].p_phi * z.phi_sum[i % lanes] / 2;
    orbits[i].r = z.r[i % lanes];
    orbits[i].p_r = z.p_r[i % lanes];
  }
}

template <std::size_t count>
void integrate_groups(std::span<Orbit> orbits, int steps, bool estimate) {
  for (std::size_t first = 0; first < orbits.size(); first += count * lanes) {
    const std::span<Orbit> group = orbits.subspan(first, std::min(count * lanes, orbits.size() - first));
    (estimate ? integrate_group<true, count> : integrate_group<false, count>)(group, steps);
  }
}

}  // namespace

std::vector<Orbit> integrate_by_hand(std::vector<Orbit> orbits, int steps, int interleaved, bool estimate) {
  constexpr std::array widths{integrate_groups<2>, integrate_groups<3>, integrate_groups<4>,
                              integrate_groups<5>};
  widths.at(interleaved - 2)(orbits, steps, estimate);
  return orbits;
}

}  // namespace twinleap::bench
