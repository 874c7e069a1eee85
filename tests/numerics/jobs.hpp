// The systems that these tests share, as parts of a job's text, and where each test runs.
#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>

#include "support/run.hpp"
#include "text/format.hpp"

namespace twinleap::test {

/// The paper's geodesic, and workload G.
inline constexpr const char* geodesic = R"j(
  "system": {"coordinates": ["t", "r", "phi"], "time": "tau", "define": {"f": "1 - 2/r"},
             "hamiltonian": "(p_t^2/f - f*p_r^2 - p_phi^2/r^2)/2"},
  "parameters": {"a": 28, "e": 0.5, "r0": "a*(1 + e)", "L": "sqrt(a*(1 - e^2))", "P": "2*pi*sqrt(a^3)"},
  "initial": {"t": 0, "r": "r0", "phi": 0, "p_t": "sqrt((1 - 2/r0)*(1 + L^2/r0^2))", "p_r": 0, "p_phi": "-L"})j";

/// The paper's forced oscillator, and workload V.
inline constexpr const char* van_der_pol = R"j(
  "system": {"equations": {"x": "y", "y": "mu*(1 - x^2)*y - x + A*cos(w*t)"}},
  "parameters": {"mu": 5, "A": 5, "w": 2.463, "x0": 2, "y0": 2},
  "initial": {"x": "x0", "y": "y0"})j";

/// Workload D.
inline constexpr const char* double_pendulum = R"j(
  "system": {"coordinates": ["a", "b"], "momenta": ["pa", "pb"],
    "hamiltonian": "(pa^2 + 2*pb^2 - 2*pa*pb*cos(a - b))/(2*(1 + sin(a - b)^2)) - 2*cos(a) - cos(b)"},
  "parameters": {"a0": 1, "b0": 0.5, "pa0": 0, "pb0": 0},
  "initial": {"a": "a0", "b": "b0", "pa": "pa0", "pb": "pb0"})j";

/// Inseparable and time-dependent, with no symmetry to flatter a method.
inline constexpr const char* driven = R"j(
  "system": {"coordinates": ["q"], "momenta": ["p"],
             "hamiltonian": "(q^2 + 1)*(p^2 + 1)/2 + q*p*sin(2*t)/2 + q*cos(t)"},
  "parameters": {"q0": 0.75, "p0": -0.25},
  "initial": {"q": "q0", "p": "p0"})j";

/// Separable and time-dependent.
inline constexpr const char* driven_pendulum = R"j(
  "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "p^2/2 - cos(q) + q*cos(t)/4"},
  "parameters": {"q0": 0.75, "p0": -0.25},
  "initial": {"q": "q0", "p": "p0"})j";

/// One JSON object from runs of its entries.
inline std::string job(std::initializer_list<std::string> parts) {
  std::string text;
  for (const std::string& part : parts)
    if (!part.empty()) text += (text.empty() ? "" : ",\n") + part;
  return "{" + text + "}";
}

inline std::string method(const std::string& entries) { return "\"method\": {" + entries + "}"; }

/// A JSON list that reads back to the same bits.
inline std::string list(const std::vector<double>& values) {
  return fmt::format("[{}]", fmt::join(values, ", "));
}

inline bool on(const std::string& backend) { return backend_under_test() == backend; }

/// Each job costs a compilation on cpu and cuda, so some reach those only among the slow tests.
enum class Reach { reference, cpu, cuda };

inline bool within(Reach reach) {
  return slow_tests() || on("reference") || reach == Reach::cuda || (reach == Reach::cpu && on("cpu"));
}

#define SKIP_UNLESS(condition) \
  if (!(condition)) GTEST_SKIP() << "needs " #condition

/// Names a parameterised test after its parameter's `name`.
struct ByName {
  template <class Info>
  std::string operator()(const Info& info) const {
    return info.param.name;
  }
};

/// A parameterised test that is skipped where its case's `reach` ends.
template <class Case>
class TestWithinReach : public testing::TestWithParam<Case> {
 protected:
  void SetUp() override {
    if (!within(this->GetParam().reach)) GTEST_SKIP() << "compiled with --slow only";
  }
};

}  // namespace twinleap::test
