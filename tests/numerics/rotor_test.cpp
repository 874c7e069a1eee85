// Steps, events, measures and tangent vectors against a closed form. H = (1 + cos(t)/2) I^2/2, with
// I = (q^2 + p^2)/2, turns the point (q, p) clockwise on its circle at the rate (1 + cos(t)/2) I.
#include <numbers>
#include <numeric>

#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

using std::numbers::pi;

constexpr double rotor_transient = 0.7;
constexpr const char* rotor_hamiltonian =
    R"j("system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "(1 + cos(t)/2)*(q^2 + p^2)^2/8"})j";
constexpr const char* rotor_equations = R"j("system": {"define": {"rate": "(1 + cos(t)/2)*(q^2 + p^2)/2"},
                                                       "equations": {"q": "rate*p", "p": "-rate*q"}})j";
/// Forwards and backwards to the end, then both ways to a stop.
constexpr const char* rotor_job = R"j(
  "table": {"R": [1.5, 1.4, 1.3, 1.2], "t0": [0.25, 3, -1, 2], "t1": [12, -9.5, 9, -9], "wall": [-9, -9, -0.5, -0.5]},
  "initial": {"q": "R", "p": 0}, "from": "t0", "until": "t1", "transient": 0.7,
  "stop": {"late": "q < (wall - 0.001)*R", "hit": "q < wall*R"},
  "measure": [{"min": "q"}, {"max": "q"}, {"mean": "cos(t)*(q^2 + p^2)", "name": "mean_drive"}, {"final": "q*p", "name": "product"},
              {"radial_period": {"radius": "q"}}, {"precession": {"radius": "q", "angle": "3*t"}},
              "lyapunov_spectrum", "fli", "megno", "sali", "gali_2", "steps", "rejected_steps", "evaluations"],
  "invariants": {"radius": "q^2 + p^2"},
  "section": {"surface": "q", "direction": "rising"}, "trajectory": {"count": 7, "columns": {"sum": "q + t"}})j";

/// The exact orbit of one member.
struct Rotor {
  Rotor(const JobResult& result, std::size_t i)
      : radius(result["R"][i]),
        from(result["t0"][i]),
        until(result["t1"][i]),
        sign(until < from ? -1 : 1),
        stops(result["wall"][i] > -1),
        end(stops ? time_at(sign * 2 * pi / 3) : until),
        opening(from + sign * rotor_transient) {}

  double drive(double t) const { return t - from + (std::sin(t) - std::sin(from)) / 2; }
  double angle(double t) const { return radius * radius / 2 * drive(t); }
  double q(double t) const { return radius * std::cos(angle(t)); }
  double p(double t) const { return -radius * std::sin(angle(t)); }
  double time_at(double wanted_angle) const {
    double t = from;
    for (int round = 0; round < 80; ++round) t += (wanted_angle - angle(t)) / (radius * radius / 2);
    return t;
  }
  /// The length of the tangent vector that starts as (dq, dp): the circles shear against each other.
  double tangent_length(double dq, double dp, double t) const {
    return std::hypot(dq, radius * radius * drive(t) * dq - dp);
  }

  double radius, from, until, sign;
  bool stops;
  double end, opening;
};

struct RotorCase {
  std::string name, system, settings;
  Reach reach;
  double tolerance;
  double count_tolerance = 0;
};

class ExactRotor : public TestWithinReach<RotorCase> {
 protected:
  const std::string text = job({GetParam().system, rotor_job, GetParam().settings});
  const double tolerance = GetParam().tolerance;
  const bool in_float = GetParam().name.starts_with("float");

  void check_end(const JobResult& result, std::size_t i, const Rotor& exact) const {
    EXPECT_EQ(result.status[i], exact.stops ? "hit" : "ok");
    EXPECT_CLOSE(result["t"][i], exact.end, exact.stops ? tolerance : 0);
    EXPECT_CLOSE(result["q"][i], exact.q(exact.end), tolerance);
    EXPECT_CLOSE(result["p"][i], exact.p(exact.end), tolerance);
    EXPECT_CLOSE(result["product"][i], exact.q(exact.end) * exact.p(exact.end), 2 * tolerance);
  }

  void check_measures(const JobResult& result, std::size_t i, const Rotor& exact) const {
    const double mean_cosine = (std::sin(exact.end) - std::sin(exact.opening)) / (exact.end - exact.opening);
    const double turn =
        exact.stops ? NAN : std::abs(exact.time_at(exact.sign * 3 * pi) - exact.time_at(exact.sign * pi));
    EXPECT_CLOSE(result["min_q"][i], exact.stops ? -exact.radius / 2 : -exact.radius, tolerance);
    EXPECT_CLOSE(result["max_q"][i], exact.stops ? exact.q(exact.opening) : exact.radius, tolerance);
    EXPECT_CLOSE(result["mean_drive"][i], exact.radius * exact.radius * mean_cosine, tolerance);
    EXPECT_CLOSE(result["radial_period"][i], turn, tolerance);
    EXPECT_CLOSE(result["precession"][i], 3 * turn - 2 * pi, tolerance);
    EXPECT_CLOSE(result["radius_drift"][i], 0.0, tolerance);
  }

  void check_tangents(const JobResult& result, std::size_t i, const Rotor& exact) const {
    const Model model = model_of(text);
    const auto start = [&](int c) { return model.graph[model.flow.tangents[0][c].initial].value; };
    const double growth = std::log(exact.tangent_length(start(0), start(1), exact.end) /
                                   exact.tangent_length(start(0), start(1), exact.opening));
    const double exponent = std::abs(growth / (exact.end - exact.opening));
    EXPECT_CLOSE(result["lyapunov_1"][i], exponent, tolerance);
    EXPECT_CLOSE(result["lyapunov_2"][i], -exponent, tolerance);
    EXPECT_GE(result["fli"][i], std::max(0.0, growth - 10 * tolerance));
    // Unit vectors at the angle a span sin a, and the shorter diagonal is 2 sin(a/2).
    EXPECT_CLOSE(result["sali"][i], 2 * std::sin(std::asin(result["gali_2"][i]) / 2), 10 * tolerance);
  }

  void check_records(const JobResult& result, std::size_t i, const Rotor& exact) const {
    std::vector<double> crossings, scheduled;
    for (double angle = exact.sign > 0 ? 1.5 * pi : -0.5 * pi;
         std::abs(angle) < std::abs(exact.angle(exact.end)); angle += exact.sign * 2 * pi)
      crossings.push_back(exact.time_at(angle));
    for (int k = 0; k <= 6; ++k) {
      const double t = exact.from + k * (exact.until - exact.from) / 6;
      if (!exact.stops || exact.sign * t < exact.sign * exact.end) scheduled.push_back(t);
    }
    check_points(result.records.at("section"), i, exact, crossings, tolerance);
    check_points(result.records.at("trajectory"), i, exact, scheduled, in_float ? 3e-7 : 1e-14);
  }

  void check_points(const Table& points, std::size_t i, const Rotor& exact, const std::vector<double>& times,
                    double time_tolerance) const {
    const std::vector<double>& members = points["member"];
    ASSERT_EQ(std::count(members.begin(), members.end(), i), times.size());
    std::size_t row = std::find(members.begin(), members.end(), i) - members.begin();
    for (const double t : times) {
      EXPECT_CLOSE(points["t"][row], t, time_tolerance);
      EXPECT_CLOSE(points["q"][row], exact.q(t), tolerance);
      EXPECT_CLOSE(points["p"][row], exact.p(t), tolerance);
      ++row;
    }
  }
};

TEST_P(ExactRotor, MatchesTheClosedForm) {
  const JobResult result = run_job(text);
  for (std::size_t i = 0; i < result.size(); ++i) {
    SCOPED_TRACE(fmt::format("member {}", i));
    const Rotor exact(result, i);
    check_end(result, i, exact);
    check_measures(result, i, exact);
    check_tangents(result, i, exact);
    check_records(result, i, exact);
  }
}

TEST_P(ExactRotor, AgreesWithTheReference) {
  SKIP_UNLESS(!on("reference"));
  // Megno and fli are sampled at the ends of steps, so they move when a tolerance chooses other steps.
  const bool same_steps = GetParam().count_tolerance == 0;
  expect_agreement(text, same_steps ? (in_float ? tolerance : 1e-11) : 1e-2, GetParam().count_tolerance);
}

// Starts that differ in their last digits take 17 to 21 tries each, on any one back end.
TEST(RotorWork, AgreesWithTheReferenceOnAverage) {
  SKIP_UNLESS(!on("reference"));
  const std::string text =
      job({rotor_hamiltonian, method(R"j("time_transform": "1 + q^2/2 + sin(t)/4")j"), R"j(
    "sweep": {"R": {"from": 1.3, "to": 1.300000000001, "count": 64}}, "initial": {"q": "R", "p": 0},
    "from": -1, "until": 9, "transient": 0.7, "stop": {"hit": "q < -R/2"}, "tolerance": 1e-12,
    "measure": [{"mean": "cos(t)*(q^2 + p^2)", "name": "drive"}, "lyapunov_spectrum", "steps", "evaluations"])j"});
  const JobResult got = run_job(text), expected = run_job(text, "reference");
  for (const char* count : {"steps", "evaluations"}) {
    const auto total = [&](const JobResult& result) {
      return std::accumulate(result[count].begin(), result[count].end(), 0.0);
    };
    EXPECT_NEAR(total(got) / total(expected), 1, 0.08) << count;
  }
}

TEST(FloatRotor, TheRoundingOfATangentVectorCostsNoSteps) {
  SKIP_UNLESS(within(Reach::cpu));
  const auto steps = [](const std::string& measures) {
    return run_job(job({rotor_hamiltonian, R"("initial": {"q": 1.5, "p": 0}, "until": 2, "tolerance": 1e-4)",
                        R"("precision": "float", "measure": )" + measures}))["steps"][0];
  };
  EXPECT_LE(steps(R"(["steps", "lyapunov"])"), steps(R"(["steps"])") + 1);
}

std::vector<RotorCase> rotor_cases() {
  const std::string g = R"j("time_transform": "1 + q^2/2 + sin(t)/4")j", in_float = R"("precision": "float")";
  return {
      {"fixed", rotor_hamiltonian, R"("step": 0.06)", Reach::cuda, 1e-8},
      {"tolerance", rotor_equations, R"("tolerance": 1e-9, )" + method(R"("order": 10)"), Reach::cpu, 1e-7,
       0.15},
      {"transformed", rotor_hamiltonian, R"("step": 0.03, )" + method(g), Reach::reference, 1e-8},
      // Here rounding helps to choose the steps, so RotorWork compares the counts, over many members.
      {"transformed_by_tolerance", rotor_hamiltonian, R"("tolerance": 1e-12, )" + method(g), Reach::cuda,
       1e-9, HUGE_VAL},
      {"transformed_equations", rotor_equations, R"("step": 0.03, )" + method(g + R"(, "partition": ["p"])"),
       Reach::reference, 1e-8},
      {"symmetric", rotor_hamiltonian, R"("step": 0.06, )" + method(R"("coupling": "symmetric")"),
       Reach::reference, 1e-8, 0.15},
      {"float_fixed", rotor_hamiltonian, R"("step": 0.06, )" + in_float, Reach::reference, 3e-5},
      // Here float's rounding helps to choose the steps. The reference works in double, so its counts say
      // nothing.
      {"float_by_tolerance", rotor_hamiltonian, R"("tolerance": 1e-6, )" + in_float, Reach::reference, 1e-4,
       HUGE_VAL},
      {"float_transformed", rotor_hamiltonian, R"("step": 0.06, )" + in_float + ", " + method(g), Reach::cuda,
       3e-5},
  };
}

INSTANTIATE_TEST_SUITE_P(, ExactRotor, testing::ValuesIn(rotor_cases()), ByName());

}  // namespace
}  // namespace twinleap::test
