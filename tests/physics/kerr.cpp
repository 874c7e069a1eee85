// Orbits and light around a spinning hole.

#include <array>

#include "physics/physics.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

struct KerrOrbit {
  double spin, p, e, cos_inclination;
  double energy, momentum, carter;
  double radial, polar, azimuthal, gamma;  ///< Frequencies in Mino time; gamma is the mean rate of t.
  double t, phi;                           ///< After one radial period, from periapsis on the equator.
};

// From KerrGeoPy 0.9.3: StableOrbit(a, p, e, x, initial_phases=(0, 0, pi/2, 0)), with constants_of_motion(),
// mino_frequencies() and trajectory(). It has no polar orbits, so the last row is extrapolated from x =
// +-0.004 and +-0.008, which leaves phi too few digits.
// clang-format off
constexpr std::array<KerrOrbit, 8> kerr_orbits{{
    {0.9, 8, 0.4, 0.5, 0.952066264868, 1.67583346402, 8.48209706746,
     2.2652459243, 3.35872208867, 3.61503159134, 98.0757504603, 272.045137595, 10.0811913943},
    {0.9, 12, 0.3, -0.6, 0.966820348094, -2.52096409562, 11.3320699112,
     2.57908636904, 4.20588138086, -4.00671226136, 185.952663374, 452.989253896, -9.51271141393},
    {0.99, 3, 0.2, 0.9, 0.860776451152, 1.93099214291, 0.922883144848,
     1.15329522039, 2.1984342735, 2.97360416708, 18.365043995, 100.070135524, 16.2468012692},
    {0.7, 7, 0, 0.6, 0.937988435521, 1.92595552624, 6.63200717228,
     1.93195269395, 3.21615523112, 3.44307648545, 63.8888052381, 207.7620359, 10.9538310667},
    {0.9, 6, 0, 1, 0.92259962628, 2.79427836148, 0,
     2.01778898688, 2.81576412443, 3.10466572509, 48.4232802428, 150.785064705, 9.66760657056},
    {0.9, 10, 0, -1, 0.962112819266, -4.19977482389, 0,
     1.51712784596, 4.20693749645, -3.94337279006, 121.151361286, 501.74838937, -16.3314792759},
    {0.9, 7, 0.5, 1, 0.948952209444, 3.01431683391, 0,
     2.26588653626, 3.02765464272, 3.28797002554, 88.5335896016, 245.499031163, 9.11736957009},
    {0.5, 10, 0.6, 0, 0.970612410812, 0, 15.0039617519,
     2.43535340231, 3.87256007028, NAN, 202.031158536, 521.224006355, NAN},
}};
// clang-format on

template <class Value>
std::string kerr_column(const char* name, Value value) {
  std::vector<double> values;
  values.reserve(kerr_orbits.size());
  for (const KerrOrbit& orbit : kerr_orbits) values.push_back(std::invoke(value, orbit));
  return fmt::format(R"("{}": [{}])", name, fmt::join(values, ", "));
}

/// Member 2i runs orbit i for KerrGeoPy's radial period, and member 2i + 1 for its polar period.
const JobResult& kerr_periods() {
  static const std::string table = job_of({
      kerr_column("spin", &KerrOrbit::spin),
      kerr_column("p", &KerrOrbit::p),
      kerr_column("e", &KerrOrbit::e),
      kerr_column("inclination", [](const KerrOrbit& orbit) { return std::acos(orbit.cos_inclination); }),
      kerr_column("radial", &KerrOrbit::radial),
      kerr_column("polar", &KerrOrbit::polar),
  });
  static const JobResult result = run_job(job_of({R"("table": )" + table, R"json(
    "system": "kerr", "sweep": {"which": [0, 1]}, "parameters": {"period": "2*pi/if(which == 0, radial, polar)"},
    "method": {"time_transform": "Sigma"}, "step": "period/190.5",
    "measure": ["energy_error", {"mean": "1/Sigma", "name": "mino_rate"}, {"min": "r"}, {"max": "r"},
                {"max": "cos(theta)^2", "name": "height"}, {"final": "Q", "name": "carter"}],
    "stop": {"period": "mino_rate*tau > period"})json"}));
  return result;
}

TEST(Kerr, ConstantsOfMotionAreKerrGeoPysAndAreKept) {
  const JobResult& result = kerr_periods();
  for (std::size_t i = 0; i < kerr_orbits.size(); ++i) {
    const KerrOrbit& orbit = kerr_orbits[i];
    EXPECT_NEAR(result["p_t"][2 * i], -orbit.energy, 1e-10) << i;
    EXPECT_NEAR(result["p_phi"][2 * i], orbit.momentum, 1e-10) << i;
    EXPECT_NEAR(result["carter"][2 * i], orbit.carter, 1e-9) << i;
    EXPECT_LT(result["carter_drift"][2 * i], 1e-8) << i;
    EXPECT_LT(result["energy_error"][2 * i], 1e-10) << i;
  }
}

TEST(Kerr, AnOrbitIsBackAtPeriapsisAfterKerrGeoPysRadialPeriod) {
  const JobResult& result = kerr_periods();
  for (std::size_t i = 0; i < kerr_orbits.size(); ++i) {
    const KerrOrbit& orbit = kerr_orbits[i];
    ASSERT_EQ(result.status[2 * i], "period") << i;
    EXPECT_NEAR(result["p_r"][2 * i], 0, 1e-8) << i;
    EXPECT_NEAR(result["r"][2 * i], orbit.p / (1 + orbit.e), 1e-8) << i;
    EXPECT_NEAR(result["max_r"][2 * i], orbit.p / (1 - orbit.e), 1e-8) << i;
    EXPECT_NEAR(result["t"][2 * i] / orbit.t, 1, 1e-8) << i;
    if (!std::isnan(orbit.phi)) {
      EXPECT_NEAR(result["phi"][2 * i], orbit.phi, 1e-7) << i;
    }
  }
}

TEST(Kerr, AnOrbitIsBackOnTheEquatorAfterKerrGeoPysPolarPeriod) {
  const JobResult& result = kerr_periods();
  for (std::size_t i = 0; i < kerr_orbits.size(); ++i) {
    const KerrOrbit& orbit = kerr_orbits[i];
    const std::size_t member = 2 * i + 1;
    ASSERT_EQ(result.status[member], "period") << i;
    EXPECT_NEAR(result["theta"][member], orbit.cos_inclination == 0 ? 2.5 * pi : pi / 2, 1e-7) << i;
    EXPECT_NEAR(result["height"][member], 1 - std::pow(orbit.cos_inclination, 2), 1e-8) << i;
    if (orbit.e > 0) continue;
    // With no radial motion, t and phi have advanced at their mean rates.
    EXPECT_NEAR(result["t"][member] * orbit.polar / (2 * pi) / orbit.gamma, 1, 1e-8) << i;
    EXPECT_NEAR(result["phi"][member] * orbit.polar / (2 * pi), orbit.azimuthal, 1e-7) << i;
  }
}

TEST(Kerr, TheLineElementGivesKerrGeoPysOrbitToo) {
  ON_REFERENCE_UNLESS_SLOW();
  const KerrOrbit& orbit = kerr_orbits[0];
  const JobResult result = run_job(job_of({R"json(
    "system": {"coordinates": ["t", "r", "theta", "phi"], "parameters": {"a": 0.9},
      "define": {"S": "r^2 + a^2*cos(theta)^2", "D": "r^2 - 2*r + a^2", "s2": "sin(theta)^2"},
      "metric": "-(1 - 2*r/S)*dt^2 - 4*a*r*s2/S*dt*dphi + S/D*dr^2 + S*dtheta^2 + (r^2 + a^2 + 2*a^2*r*s2/S)*s2*dphi^2"},
    "initial": {"t": 0, "r": "8/1.4", "theta": "pi/2", "phi": 0, "p_r": 0, "p_theta": "sqrt(Q)", "p_phi": "L"},
    "until": 1000, "stop": {"period": "t > T"})json",
                                           fmt::format(R"("parameters": {{"L": {}, "Q": {}, "T": {}}})",
                                                       orbit.momentum, orbit.carter, orbit.t)}));
  ASSERT_EQ(result.status[0], "period");
  EXPECT_NEAR(result["p_t"][0], -orbit.energy, 1e-10);
  EXPECT_NEAR(result["p_r"][0], 0, 1e-8);
  EXPECT_NEAR(result["phi"][0], orbit.phi, 1e-7);
}

// KerrGeoPy's separatrix(0.9, 0.4, x) is 4.221848102 for x = 0.5, and 7.997356788 for x = -0.5.
TEST(Kerr, ElementsInsideTheSeparatrixGetAStatus) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"json({
    "system": "kerr", "parameters": {"p": "edge + offset"}, "until": 1,
    "table": {"edge": [4.221848102, 7.997356788], "inclination": [1.0471975511965976, 2.0943951023931953]},
    "sweep": {"offset": [1e-6, -1e-6, -1.5]}
  })json");
  const std::string inside = "inside_separatrix";
  EXPECT_THAT(result.status, testing::ElementsAre("ok", inside, inside, "ok", inside, inside));
}

// Without spin the edge is a circle of radius sqrt(27). On the equator of a spinning hole it lies at the
// impact parameters of the two circular photon orbits, 6 cos(acos(-+a)/3) -+ a (Chandrasekhar 1983).
TEST(Shadow, HasItsKnownEdge) {
  const double circle = std::sqrt(27), with_spin = 6 * std::cos(std::acos(-0.9) / 3) - 0.9,
               against_spin = 6 * std::cos(std::acos(0.9) / 3) + 0.9;
  const JobResult result = run_job(
      job_of({R"json(
    "system": "kerr_camera", "sweep": {"scale": [0.999999, 1.000001]},
    "parameters": {"distance": 100, "alpha": "scale*edge*cos(angle)", "beta": "scale*edge*sin(angle)"})json",
              fmt::format(R"("table": {{"spin": [0, 0, 0, 0.9, 0.9], "inclination": [0.3, 1, {3}, {3}, {3}],
                               "angle": [0, 2, 4, {4}, 0], "edge": [{0}, {0}, {0}, {1}, {2}]}})",
                          circle, with_spin, against_spin, pi / 2, pi)}));
  ASSERT_EQ(result.size(), 10U);
  for (std::size_t i = 0; i < 10; ++i) EXPECT_EQ(result.status[i], i % 2 == 0 ? "captured" : "escaped") << i;
}

}  // namespace
}  // namespace twinleap::test
