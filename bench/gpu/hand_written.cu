// Hand-written kernels for the five workloads: blanes_moan6 with the coupling `project` at a fixed step, with
// the statuses of docs/stepping.md. They share only the inlined sin and cos with the product. NVRTC compiles
// this file when the benchmark runs.
#include "kernels/batch.hpp"
#include "kernels/real/trigonometry.hpp"

namespace shared = twinleap::kernels;

// A system has `size` numbers, of which the first `variables` are not a tangent vector's. `rates` leaves out
// those that never move. Its argument `phase` is the time multiplied by `frequency`.

struct Autonomous {
  static constexpr double frequency = 0;
  __device__ Autonomous(double, double) {}
};

struct Schwarzschild : Autonomous {
  using Autonomous::Autonomous;
  static constexpr int size = 6, variables = 6;
  __device__ static constexpr bool moves(int i) { return i != 3 && i != 5; }

  __device__ void rates(const double* z, double, double* rate) const {
    const double r = z[1], energy = z[3], p = z[4], l = z[5];
    const double d = r - 2, w = 1 / (r * d), u = d * w, u2 = u * u;
    rate[0] = fma(2 * energy, r * w, energy);
    rate[1] = -(d * u) * p;
    rate[2] = -l * u2;
    rate[4] = u2 * fma(-(l * l), u, fma(rate[0], rate[0], p * p));
  }
};

template <bool tangent>
struct VanDerPol {
  static constexpr int size = tangent ? 4 : 2, variables = 2;
  static constexpr double mu = 5;
  double amplitude, frequency;
  __device__ static constexpr bool moves(int) { return true; }

  __device__ void rates(const double* z, double phase, double* rate) const {
    const double x = z[0], y = z[1], damping = fma(-mu, x * x, mu);
    rate[0] = y;
    rate[1] = fma(amplitude, shared::cos(phase), fma(damping, y, -x));
    if constexpr (tangent) {
      rate[2] = z[3];
      rate[3] = fma(damping, z[3], fma(-2 * mu, x * y, -1.0) * z[2]);
    }
  }
};

struct DoublePendulum : Autonomous {
  using Autonomous::Autonomous;
  static constexpr int size = 4, variables = 4;
  __device__ static constexpr bool moves(int) { return true; }

  __device__ void rates(const double* z, double, double* rate) const {
    const shared::SinCos<double> a = shared::sincos(z[0]), b = shared::sincos(z[1]);
    const double s = fma(a.sin, b.cos, -a.cos * b.sin), c = fma(a.cos, b.cos, a.sin * b.sin);
    const double w = 1 / fma(s, s, 1.0);
    rate[0] = fma(-z[3], c, z[2]) * w;
    rate[1] = fma(-z[2], c, 2 * z[3]) * w;
    const double torque = s * rate[0] * rate[1];
    rate[2] = fma(-2.0, a.sin, -torque);
    rate[3] = torque - b.sin;
  }
};

/// From Carter's separated Hamiltonian, where the generated kernel starts from the line element.
struct Kerr : Autonomous {
  using Autonomous::Autonomous;
  static constexpr int size = 8, variables = 8;
  static constexpr double a = 0.9;
  __device__ static constexpr bool moves(int i) { return i != 4 && i != 7; }

  __device__ void rates(const double* z, double, double* rate) const {
    const double r = z[1], pt = z[4], pr = z[5], ptheta = z[6], l = z[7];
    const shared::SinCos<double> theta = shared::sincos(z[2]);
    const double s2 = theta.sin * theta.sin, ring = fma(r, r, a * a);
    const double sigma = fma(-a * a, s2, ring), delta = fma(-2.0, r, ring);
    const double pair = delta * s2, w = 1 / (sigma * pair), over_sigma = w * pair, over_pair = w * sigma;
    const double barrier = l * (over_pair * delta), polar = barrier + a * pt, s2_polar = s2 * polar;
    const double radial = fma(ring, pt, a * l), q = radial * (over_pair * s2), delta_pr = delta * pr;
    const double twice_h =
        fma(delta_pr, pr, fma(ptheta, ptheta, fma(s2_polar, polar, -radial * q))) * over_sigma;
    rate[0] = fma(a, s2_polar, -ring * q) * over_sigma;
    rate[1] = delta_pr * over_sigma;
    rate[2] = ptheta * over_sigma;
    rate[3] = fma(-a, q, polar) * over_sigma;
    rate[5] = fma(r, fma(2 * pt, q, twice_h), (1 - r) * fma(pr, pr, q * q)) * over_sigma;
    rate[6] = theta.sin * theta.cos * fma(polar, barrier - a * pt, -a * a * twice_h) * over_sigma;
  }
};

/// Weight i of a1 b1 a2 .. a1 (Blanes and Moan 2002).
__device__ constexpr double weight(int i) {
  constexpr double first[] = {0.0502627644003922, 0.148816447901042,  0.413514300428344,
                              -0.132385865767784, 0.0450798897943977, 0.067307604692185,
                              -0.188054853819569, 0.432666402578175,  0.541960678450780};
  if (i > 10) return weight(20 - i);
  if (i == 10) return 1 - 2 * (first[0] + first[2] + first[4] + first[6] + first[8]);
  return i == 9 ? 0.5 - (first[1] + first[3] + first[5] + first[7]) : first[i];
}

/// How far the copy that stage i reads has come.
__device__ constexpr double clock_of(int i) { return i < 1 ? 0 : weight(i - 1) + clock_of(i - 2); }

/// The copies (q, p~) and (q~, p) take turns to move by the other's rates.
template <int stage, class System>
__device__ __forceinline__ void compose(const System& system, double* moved, double* read, double h,
                                        double phase) {
  constexpr double share = weight(stage), clock = clock_of(stage);
  double rate[System::size];
  system.rates(read, fma(clock, system.frequency * h, phase), rate);
#pragma unroll
  for (int i = 0; i < System::size; ++i)
    if (System::moves(i)) moved[i] = fma(share * h, rate[i], moved[i]);
  if constexpr (stage < 20) compose<stage + 1>(system, read, moved, h, phase);
}

template <class System>
struct Orbit {
  double z[System::size];
  double first_input, second_input, h, total_steps, steps, roughness, stretch, doublings;

  /// Returns the status, and keeps the last good state.
  __device__ __forceinline__ int step() {
    const System system{first_input, second_input};
    double mean[System::size], gap[System::size], square = 0;
#pragma unroll
    for (int i = 0; i < System::size; ++i) mean[i] = gap[i] = z[i];
    compose<0>(system, mean, gap, h, steps * (system.frequency * h));
#pragma unroll
    for (int i = 0; i < System::size; ++i) {
      if (!System::moves(i)) continue;
      gap[i] -= mean[i];
      mean[i] = fma(0.5, gap[i], mean[i]);
      square = i < System::variables ? fma(gap[i], gap[i], square) : fma(0.0, gap[i], square);
    }
    if (!(square <= 1e-10)) {
      const int failure = judge(mean, gap, square);
      if (failure != shared::running) return failure;
    }
#pragma unroll
    for (int i = 0; i < System::size; ++i) z[i] = mean[i];
    if constexpr (System::size > System::variables) rescale_tangent();
    return ++steps >= total_steps ? shared::ok : shared::running;
  }

  __device__ __forceinline__ int judge(const double* mean, const double* gap, double square) {
    if (!isfinite(square)) return shared::nonfinite;
    double rough = 0;
#pragma unroll
    for (int i = 0; i < System::variables; ++i)
      if (System::moves(i)) rough = fmax(rough, fabs(gap[i]) / fmax(fabs(mean[i]), 1.0));
    if (rough > 0.03) return shared::diverged;
    roughness = fmax(roughness, rough);
    return shared::running;
  }

  /// The growth is stretch x 2^doublings, so that no step takes a logarithm.
  __device__ __forceinline__ void rescale_tangent() {
    const double square = fma(z[2], z[2], z[3] * z[3]), shrink = rsqrt(square);
    z[2] *= shrink;
    z[3] *= shrink;
    stretch *= square * shrink;
    const int high = __double2hiint(stretch), exponent = (high >> 20) - 1023;
    stretch = __hiloint2double(high - exponent * (1 << 20), __double2loint(stretch));
    doublings += exponent;
  }
};

/// `state` has a column for each number of an Orbit.
template <class System>
__device__ __forceinline__ void advance(double* state, int* status, unsigned count, unsigned attempts) {
  const unsigned member = blockIdx.x * blockDim.x + threadIdx.x;
  if (member >= count) return;
  constexpr int columns = sizeof(Orbit<System>) / sizeof(double);
  Orbit<System> orbit;
  double* numbers = reinterpret_cast<double*>(&orbit);
#pragma unroll
  for (int c = 0; c < columns; ++c) numbers[c] = state[c * count + member];
  int outcome;
  do outcome = orbit.step();
  while (outcome == shared::running && --attempts > 0);
  status[member] = outcome;
  // Only what changes is stored.
#pragma unroll
  for (int c = 0; c < System::size; ++c)
    if (System::moves(c)) state[c * count + member] = numbers[c];
#pragma unroll
  for (int c = columns - 4; c < columns - (System::size > System::variables ? 0 : 2); ++c)
    state[c * count + member] = numbers[c];
}

#define WORKLOAD(name, System)                                                                            \
  extern "C" __global__ void hand_##name(double* state, int* status, unsigned count, unsigned attempts) { \
    advance<System>(state, status, count, attempts);                                                      \
  }

WORKLOAD(G, Schwarzschild)
WORKLOAD(V, VanDerPol<false>)
WORKLOAD(L, VanDerPol<true>)
WORKLOAD(D, DoublePendulum)
WORKLOAD(K, Kerr)
