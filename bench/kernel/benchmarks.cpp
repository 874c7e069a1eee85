// The generated kernel on workload G, beside a hand-written one, Boost.odeint and the core's own limit.

#include <benchmark/benchmark.h>

#include <cstdlib>
#include <numeric>

#include "backend/backends.hpp"
#include "common/run_engine.hpp"
#include "kernel/geodesics.hpp"
#include "kernel/instruction_count.hpp"
#include "kernel/vector.hpp"

namespace twinleap::bench {
namespace {

constexpr double accuracy = 1e-8;
constexpr int plain_steps = 2240;
const std::string plain_keys =
    R"("method": {"scheme": "blanes_moan6"}, "step": "10*P/)" + std::to_string(plain_steps) + '"';
const std::string transformed_keys =
    R"("method": {"scheme": "extrapolation", "order": 12, "time_transform": "r"}, "step": "10*P/a/125")";

const std::vector<Orbit>& true_orbits() {
  static const std::vector<Orbit> orbits = integrate_with_odeint(geodesic_starts(), 1e-16);
  return orbits;
}

template <class Integrate>
void time_and_check(benchmark::State& state, const Integrate& integrate) {
  std::vector<Orbit> orbits;
  while (state.KeepRunning()) orbits = integrate();
  const double error = geodesic_error(orbits, true_orbits());
  state.counters["error"] = error;
  state.counters["members"] = orbit_count;
  if (error > accuracy) state.SkipWithError("the workload's accuracy is not met");
}

void generated(benchmark::State& state, const std::string& keys) {
  const Model model = geodesic_model(keys);
  const auto engine = make_cpu_engine(model, 1);
  time_and_check(state, [&] { return orbits_of(run_engine(*engine, orbit_count)); });
}

void by_hand(benchmark::State& state) {
  const std::vector<Orbit> starts = geodesic_starts();
  const auto interleaved = static_cast<int>(state.range(0));
  time_and_check(state, [&] { return integrate_by_hand(starts, plain_steps, interleaved, state.range(1)); });
}

void odeint_rkf78(benchmark::State& state) {
  const std::vector<Orbit> starts = geodesic_starts();
  static const double tolerance = [&] {
    double loosest = 1e-11;
    while (geodesic_error(integrate_with_odeint(starts, loosest), true_orbits()) > accuracy) loosest /= 1.5;
    return loosest;
  }();
  time_and_check(state, [&] { return integrate_with_odeint(starts, tolerance); });
}

/// Independent chains of fused multiply-adds, enough to hide their latency.
void peak(benchmark::State& state) {
  constexpr int chains = 12, rounds = 1'000'000;
  Vector factor = Vector{} + 0.5;
  benchmark::DoNotOptimize(factor);
  while (state.KeepRunning()) {
    std::array<Vector, chains> x{};
#pragma GCC unroll 12
    for (int i = 0; i < chains; ++i) x[i] = factor + static_cast<double>(i);
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (Vector& value : x) value = value * factor + factor;
    }
    Vector sum = std::accumulate(x.begin(), x.end(), Vector{});
    benchmark::DoNotOptimize(sum);
  }
  state.counters["vector_instructions"] = chains * rounds;
}

/// Of one vector of members, cut short. Interleaving more would only repeat the same arithmetic.
std::optional<double> instructions_a_member(const std::string& keys, int steps) {
  constexpr int members = lanes;
  const Model model = geodesic_model(keys + R"(, "max_steps": )" + std::to_string(steps));
  setenv("TWINLEAP_VECTORS", "1", 1);
  const auto engine = make_cpu_engine(model, 1);
  unsetenv("TWINLEAP_VECTORS");
  engine->start(0, members);
  const auto count = count_vector_instructions([&] {
    while (engine->advance(std::chrono::hours(1)).live > 0) {
    }
  });
  return count ? std::optional(static_cast<double>(*count) / members) : std::nullopt;
}

double steps_of_all_members(const std::string& keys) {
  const Model model = geodesic_model(keys + R"(, "measure": ["steps"])");
  double steps = 0;
  for (const Rows& rows : run_engine(*make_cpu_engine(model, 1), orbit_count)) {
    const auto column = rows.column(RowLayout(model).first_measure);
    steps = std::accumulate(column.begin(), column.end(), steps);
  }
  return steps;
}

/// No timing: it counts the vector instructions that the members' own steps need in `generated`.
void step_loop(benchmark::State& state, const std::string& keys) {
  while (state.KeepRunning()) {
    const auto two = instructions_a_member(keys, 2), four = instructions_a_member(keys, 4);
    if (!two || !four) return state.SkipWithError("instructions are counted on x86-64 only");
    state.counters["vector_instructions"] = (*four - *two) / 2 * steps_of_all_members(keys);
    state.counters["a_step_and_vector"] = (*four - *two) / 2 * lanes;
  }
}

constexpr auto milliseconds = benchmark::kMillisecond;
BENCHMARK_CAPTURE(generated, plain, plain_keys)->Unit(milliseconds);
BENCHMARK_CAPTURE(generated, transformed, transformed_keys)->Unit(milliseconds);
BENCHMARK(by_hand)
    ->ArgNames({"interleaved", "estimate"})
    ->ArgsProduct({{2, 3, 4, 5}, {0, 1}})
    ->Unit(milliseconds);
BENCHMARK(odeint_rkf78)->Unit(milliseconds);
BENCHMARK(peak)->Unit(milliseconds);
BENCHMARK_CAPTURE(step_loop, plain, plain_keys)->Iterations(1)->Repetitions(1);
BENCHMARK_CAPTURE(step_loop, transformed, transformed_keys)->Iterations(1)->Repetitions(1);

}  // namespace
}  // namespace twinleap::bench
