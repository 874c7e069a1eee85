// Systems that are written with indices, the built-ins n_body and spinning_binary among them.

#include "formula/indices.hpp"
#include "physics/physics.hpp"

namespace twinleap::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

std::vector<double> array_of(const JobResult& result, std::size_t member, const std::string& name,
                             const std::vector<std::size_t>& sizes) {
  IndexedArray array{name};
  for (const std::size_t size : sizes) array.shape.push_back({"", size});
  std::vector<double> values;
  for (const std::string& column : array.element_names()) values.push_back(result[column][member]);
  return values;
}

// The values are those of SciPy's DOP853 at a tolerance of 1e-13. The divergence is -12 everywhere.
TEST(Indexed, Lorenz96FollowsSciPyAndItsExponentsAddUp) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"j({
    "system": {"indices": {"i": 12}, "equations": {"x[i]": "(x[i + 1] - x[i - 2])*x[i - 1] - x[i] + 8"}},
    "initial": {"x[i]": "sin(i^2)"}, "until": 2, "measure": ["lyapunov_spectrum"]})j");
  const std::vector<double> expected{0.193776815952,  4.0164714282,  3.76501451895,  -4.35466033473,
                                     -0.430367383822, 2.71664864625, 8.78967369011,  1.11865700777,
                                     3.23513052335,   3.91839802885, -1.51364732541, 5.12235357175};
  EXPECT_THAT(array_of(result, 0, "x", {12}), Pointwise(DoubleNear(1e-8), expected));
  double sum = 0;
  for (int k = 1; k <= 12; ++k) sum += result["lyapunov_" + std::to_string(k)][0];
  EXPECT_NEAR(sum, -12, 1e-7);
}

// Hairer, Norsett and Wanner, section II.10, with the values of SciPy's DOP853 at 1e-13.
TEST(Indexed, ThePleiades) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"j({
    "system": {"indices": {"i": 7, "j": 7, "a": 2}, "parameters": {"m[i]": "i + 1"},
      "coordinates": ["q[i,a]"], "momenta": ["p[i,a]"],
      "define": {"r[i,j]": "sqrt(sum(a, (q[i,a] - q[j,a])^2))"},
      "hamiltonian": "sum(i, a, p[i,a]^2/(2*m[i])) - sum(i, j, if(i < j, m[i]*m[j]/r[i,j], 0))"},
    "parameters": {"v[i,a]": [[0, 0], [0, 0], [0, 0], [0, -1.25], [0, 1], [1.75, 0], [-1.5, 0]]},
    "initial": {"q[i,a]": [[3, 3], [3, -3], [-1, 2], [-3, 0], [2, 0], [-2, -4], [2, 4]], "p[i,a]": "m[i]*v[i,a]"},
    "until": 3})j");
  const std::vector<double> expected{0.370613914392,  -3.94343758552, 3.23728409206,  -3.27138097397,
                                     -3.22255903242,  5.22508184345,  0.659709145578, -2.59061243498,
                                     0.342558170716,  1.19821369339,  1.5621721014,   -0.242968234494,
                                     -0.700309292221, 1.09144924043};
  EXPECT_THAT(array_of(result, 0, "q", {7, 2}), Pointwise(DoubleNear(1e-7), expected));
}

// Each v rises at a steady rate and falls back by 1 when it reaches 1, which adds 1 to every other w.
TEST(Indexed, EventsMeasuresStopsAndRecordings) {
  const JobResult result = run_job(R"j({
    "system": {"indices": {"i": 3, "j": 3}, "equations": {"v[i]": "rate[i]", "w[i]": 0}},
    "parameters": {"rate[i]": [1.25, 1.7, 2.3]}, "sweep": {"rate[2]": [2.3, 6]},
    "initial": {"v[i]": 0, "w[i]": 0}, "until": 2,
    "events": {"fire[i]": {"surface": "v[i] - 1", "set": {"v[i]": "v[i] - 1", "w[j]": "w[j] + 1", "w[i]": "w[i]"}}},
    "measure": [{"count": "fire[i]"}, {"final": "2*w[i]", "name": "twice[i]"}],
    "invariants": {"w[i]": "w[i]"}, "stop": {"tired[i]": "w[i] > 6.5 and count_fire[i] < 1.5"},
    "section": {"surface": "v[0] - 0.55", "columns": {"lead[i]": "v[i] - v[0]"}}})j");
  EXPECT_THAT(result.status, ElementsAre("ok", "tired_0"));
  EXPECT_THAT(array_of(result, 0, "count_fire", {3}), ElementsAre(2, 3, 4));
  EXPECT_THAT(array_of(result, 0, "twice", {3}), ElementsAre(14, 12, 10));
  EXPECT_THAT(array_of(result, 0, "v", {3}), Pointwise(DoubleNear(1e-10), {0.5, 0.4, 0.6}));
  EXPECT_EQ(result["w_1_drift"][0], 6);
  EXPECT_NEAR(result["t"][1], 1, 1e-10);
  EXPECT_NEAR(points_of(result.records.at("section"), 0, "lead_1").at(0), 0.45 * 0.55 / 1.25, 1e-10);
}

// Few variables and many terms, which the generator writes as loops. For a symmetric coupling the mean phase
// turns at the mean frequency.
TEST(Indexed, OscillatorsThatAreCoupledAllToAll) {
  if (!slow_tests()) GTEST_SKIP() << "with --slow only";
  const std::string job = R"j({
    "system": {"indices": {"i": 36, "j": 36}, "equations": {"x[i]": "i/10 + sum(j, sin(x[j] - x[i]))/20"}},
    "initial": {"x[i]": "i"}, "until": 0.5})j";
  const JobResult result = run_job(job);
  EXPECT_NEAR(mean_of(array_of(result, 0, "x", {36}), 0, 36), 17.5 + 0.5 * 1.75, 1e-11);
  expect_same_rows(result, run_job(job, "reference"), 1e-10);
}

// REBOUND 5.2.5: sim.add(m=.., a=.., e=.., inc=.., Omega=.., omega=.., M=.. or f=..), move_to_com(), IAS15.
TEST(NBody, StartsAndMovesAsInRebound) {
  const JobResult result = run_job(R"j({
    "system": "n_body",
    "parameters": {"bodies": 4, "m[i]": [1.2, 1e-3, 3e-3, 0], "a[i]": [0, 1, 2.5, -3], "e[i]": [0, 0.3, 0.6, 1.5],
                   "inclination[i]": [0, 0.2, 2.4, 1], "node[i]": [0, 1, -0.7, 3], "periapsis[i]": [0, 2, 4, 0.3],
                   "mean_anomaly[i]": [0, 0.5, 9, 0], "true_anomaly[3]": -1.2},
    "table": {"span": [0, 30, 30], "e[1]": [0.3, 0.3, 1.3]}, "until": "span",
    "measure": [{"final": "semimajor[i]"}, {"final": "eccentricity[i]"}]})j");
  EXPECT_THAT(result.status, ElementsAre("ok", "ok", "bad_elements"));
  const auto expect_array = [&](std::size_t member, const char* name, double tolerance,
                                const std::vector<double>& values) {
    const std::vector<std::size_t> sizes =
        values.size() == 4 ? std::vector<std::size_t>{4} : std::vector<std::size_t>{4, 3};
    EXPECT_THAT(array_of(result, member, name, sizes), Pointwise(DoubleNear(tolerance), values)) << name;
  };
  expect_array(0, "x", 2e-14,
               {-0.00207971291539241, 0.00886803293037562, -0.00443148744885847, -0.550711182071358,
                -0.528674926211231, 0.030276882070862, 1.01545556018075, -3.3709881967465, 1.76250268551977,
                -1.34997406587974, 1.23106755242433, -1.60138781093842});
  expect_array(0, "v", 2e-14,
               {0.000102875270701208, 0.00110320494955644, -0.000311926969523595, 0.730665676164011,
                -1.15062730953559, -0.251070332785754, -0.284705333668487, -0.0577395433107105,
                0.208460898738023, -0.279518877010557, -0.595534641398538, 0.979641436479526});
  expect_array(1, "x", 1e-9,
               {0.00230675737350674, 0.00585927845726608, -0.0051846781108718, 0.800867399102373,
                -0.846262158324303, -0.228246655693369, -1.18965874910348, -2.06162399679833,
                2.14995346291317, 16.1996648973207, -10.0689567725221, 11.9498428093712});
  expect_array(1, "final_semimajor", 1e-9, {0, 0.997966497414044, 2.504063985439284, -3.011540246132243});
  expect_array(1, "final_eccentricity", 1e-9,
               {0, 0.30395574291095534, 0.600731339560772, 1.4934509335491652});
  EXPECT_LT(result["energy_drift"][1], 1e-13);
}

// With three seeds of init_megno, REBOUND 5.2.5 gives 2.000 to 2.014, 1.999 to 2.011, 1.950 to 2.008, and 9.1
// to 9.8. The first tangent vector differs, so only the limit of 2 and the size of a chaotic value carry
// over.
TEST(NBody, MegnoTellsTheOrbitsApartAsInRebound) {
  ON_CPU_ONLY();
  const JobResult result = run_job(R"j({
    "system": "n_body", "parameters": {"m[i]": [1, 1e-3, 3e-4], "a[1]": 1, "e[1]": 0.05, "mean_anomaly[2]": 2},
    "table": {"a[2]": [2.2, 1.9, 1.35, 1.45], "e[2]": [0.05, 0.1, 0.1, 0.2]},
    "until": "200*P[1]", "measure": ["megno"]})j");
  EXPECT_THAT(result["megno"],
              ElementsAre(DoubleNear(2, 0.05), DoubleNear(2, 0.05), DoubleNear(2, 0.05), DoubleNear(9.5, 2)));
}

TEST(NBody, SolvesKeplersEquationUpToANearlyRadialOrbit) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"j({
    "system": "n_body", "parameters": {"bodies": 2}, "until": 0, "measure": [{"final": "kepler_E[1]", "name": "E"}],
    "sweep": {"e[1]": [0, 0.5, 0.99, 0.999999], "mean_anomaly[1]": [0, 1e-9, -1e-3, 0.3, -2, "pi", 7, -100]}})j");
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double anomaly = result["E"][i], mean = anomaly - result["e_1"][i] * std::sin(anomaly);
    EXPECT_NEAR(std::remainder(mean - result["mean_anomaly_1"][i], 2 * pi), 0, 2e-14) << i;
  }
}

TEST(SpinningBinary, KeepsItsEnergyItsAngularMomentumAndTheSpinsSizes) {
  const JobResult result = run_job(R"j({
    "system": "spinning_binary", "parameters": {"mass_ratio": 0.5, "a": 25, "chi[1]": 0.7, "tilt[1]": 2},
    "table": {"chi[0]": [0.9, 0, 0.9], "tilt[0]": [1, 1, 3.141592653589793]}, "until": "2*P",
    "invariants": {"size[b]": "sum(k, S[b,k]^2)", "turning": "S[1,0]"},
    "measure": ["energy_error", {"final": "sqrt(sum(k, S[b,k]^2))*nu/m[b]^2", "name": "kerr[b]"}]})j");
  EXPECT_EQ(result.count("ok"), 3);
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (const char* name :
         {"energy_error", "J_0_drift", "J_1_drift", "J_2_drift", "size_0_drift", "size_1_drift"})
      EXPECT_LT(result[name][i], 1e-10) << name;
    EXPECT_THAT(array_of(result, i, "kerr", {2}), Pointwise(DoubleNear(1e-10), {result["chi_0"][i], 0.7}));
    EXPECT_GT(result["turning_drift"][i], 1e-3);
  }
}

// With one spin, L turns about J at (2 + 3 m_other/(2 m)) J/r^3 (Apostolatos et al. 1994). Over a Newtonian
// orbit the mean of 1/r^3 is 1/(a^3 (1 - e^2)^(3/2)), which holds here to about 10/a.
TEST(SpinningBinary, OneSpinPrecessesAtTheClosedFormRate) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"j({
    "system": "spinning_binary", "parameters": {"mass_ratio": 0.25, "spin_spin": 0, "a": 1e5, "azimuth[b]": "pi/2"},
    "table": {"chi[0]": [0.8, 0], "chi[1]": [0, 0.8]}, "until": "5*P",
    "define": {"total": "sqrt(sum(k, J[k]^2))", "across": "(S[0,1] + S[1,1])*J[2] - (S[0,2] + S[1,2])*J[1]"},
    "measure": [{"final": "total"}, {"final": "atan2(-(S[0,0] + S[1,0])*total, across)", "name": "angle"},
                {"mean": "1e15/r^3", "name": "closeness"}]})j");
  for (std::size_t i = 0; i < 2; ++i) {
    const double nu = 0.16, factor = (2 + 1.5 * (i == 0 ? 0.25 : 4)) * nu * result["final_total"][i];
    const double rate = result["angle"][i] / result["t"][i];
    EXPECT_NEAR(rate / (factor * 1e-15 * result["closeness"][i]), 1, 1e-7);
    EXPECT_NEAR(rate / (factor * 1e-15 / std::pow(1 - 0.3 * 0.3, 1.5)), 1, 3e-4);
  }
}

// The node of a light body's circular orbit near Kerr's equator advances at 2 chi/r^3 - 3 chi^2/(2 r^(7/2)),
// with chi < 0 for a retrograde orbit. The second term is that of H_ss.
TEST(SpinningBinary, ALightBodysNodeAdvancesAsAroundKerr) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult result = run_job(R"j({
    "system": "spinning_binary", "parameters": {"mass_ratio": 1e-12, "a": 1e5, "e": 0, "chi[b]": [0.9, 0], "azimuth[0]": "pi/2"},
    "sweep": {"tilt[0]": [0.01, "pi - 0.01"], "spin_spin": [0, 1]}, "until": "5*P",
    "measure": [{"final": "L[0]/(L0*sin(tilt[0]))", "name": "node"}]})j");
  for (const std::size_t i : {0, 2}) {
    const double span = result["t"][i], node = result["node"][i], sense = i == 0 ? 1 : -1;
    EXPECT_NEAR(node / (span * 2 * 0.9 * 1e-15), 1, 3e-4);
    EXPECT_NEAR((result["node"][i + 1] - node) / (span * 1.5 * 0.81 * std::pow(1e5, -3.5)), -sense, 2e-3);
  }
}

TEST(SpinningBinary, WithNoSpinsIsThePlanarBinary) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult planar =
      run_job(R"j({"system": "pn_binary", "parameters": {"mass_ratio": 0.3, "a": 30}})j");
  const JobResult result =
      run_job(R"j({"system": "spinning_binary", "parameters": {"mass_ratio": 0.3, "a": 30, "chi[b]": 0}})j");
  const double r = planar["r"][0], phi = planar["phi"][0];
  EXPECT_THAT(array_of(result, 0, "x", {3}),
              Pointwise(DoubleNear(1e-7), {r * std::cos(phi), r * std::sin(phi), 0.0}));
}

}  // namespace
}  // namespace twinleap::test
