// The built-in systems against closed forms and published values. The runs use the reference back end.

#include <numbers>

#include "job/builtins.hpp"
#include "job/jobs.hpp"
#include "support/run.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

using std::numbers::pi;

Model builtin(const std::string& name, const std::string& changes = "") {
  return model_with(changes, fmt::format(R"j({{"system": "{}"}})j", name));
}

JobResult run_builtin(const std::string& name, const std::string& changes) {
  return run_model(builtin(name, changes));
}

TEST(Builtins, EachRunsFromItsNameAlone) {
  for (const CatalogueEntry& system : catalogue().systems) {
    SCOPED_TRACE(system.name);
    const Model model = builtin(system.name);
    EXPECT_THAT(model.warnings, IsEmpty());
    EXPECT_EQ(read_job({model.resolved_job}).resolved_job, model.resolved_job);
    EXPECT_THAT(starter_job(system.name), HasSubstr(system.name));
    const JobResult result = run_model(model);
    EXPECT_EQ(result.status[0], system.name == "kerr_camera" ? "escaped" : "ok");
    for (const Measure& measure : model.measures) EXPECT_LT(result[measure.name][0], 1e-9) << measure.name;
  }
}

TEST(Builtins, EachStarterIsReadWithoutAWarningAndRuns) {
  for (const std::string& name : builtin_names("starters")) {
    SCOPED_TRACE(name);
    Model model = read_job({starter_job(name)});
    EXPECT_THAT(model.warnings, IsEmpty());
    if (!slow_tests()) model.ensemble.size = 1;
    const JobResult result = run_model(model);
    for (const StatusName& status : model.statuses) {
      EXPECT_TRUE(status.advice.empty() || result.count(status.name) == 0) << status.name;
    }
  }
  EXPECT_THAT(refusal_of([] { starter_job("lorentz"); }), HasSubstr("did you mean 'lorenz'?"));
}

TEST(Builtins, AStartOffTheMassShellGetsAWarningWhoseAdviceWorks) {
  const auto off_shell = ElementsAre(HasSubstr("off the mass shell"));
  const std::string constants = R"j("parameters": {"E": 0.95, "L": 2.5, "Q": 5})j";
  EXPECT_THAT(builtin("kerr", constants).warnings, off_shell);
  EXPECT_THAT(builtin("magnetised_hole", R"j("initial": {"p_theta": 0})j").warnings, off_shell);
  EXPECT_THAT(builtin("kerr_camera", R"j("initial": {"p_x": -2})j").warnings, off_shell);
  EXPECT_THAT(builtin("schwarzschild", R"j("initial": {"p_r": "v"}, "sweep": {"v": [0, 0.1]})j").warnings,
              ElementsAre(HasSubstr("member 1 starts off the mass shell")));
  EXPECT_THAT(builtin("schwarzschild", R"j("initial": {"r": 20, "p_t": {"energy": 0.5}})j").warnings,
              IsEmpty());
  EXPECT_THAT(builtin("kerr", R"j("sweep": {"p": [1, 3, 8], "e": [0, 0.9, 2]})j").warnings, IsEmpty());

  const Model solved = builtin("kerr", constants + R"j(, "initial": {"r": 10, "p_r": {"energy": -0.5}},
                                                     "measure": [{"min": "r"}, {"max": "r"}])j");
  EXPECT_THAT(solved.warnings, IsEmpty());
  const JobResult result = run_model(solved);
  for (const double r : {result["min_r"][0], result["max_r"][0]}) {
    const double a = 0.9, p = 0.95 * (r * r + a * a) - a * 2.5;
    EXPECT_NEAR((r * r - 2 * r + a * a) * (r * r + std::pow(2.5 - a * 0.95, 2) + 5) / (p * p), 1, 1e-10);
  }
}

TEST(Builtins, AJobAddsToThemAndSwitchesPartsOff) {
  const Model model =
      builtin("kerr", R"j("stop": {"captured": null, "far": "r > 9"}, "invariants": {"carter": null},
                                          "measure": ["steps"], "initial": {"phi": 1})j");
  EXPECT_EQ(model.stops.size(), 1);
  EXPECT_THAT(names_of(model.measures), ElementsAre("steps"));
  EXPECT_EQ(start_of(model)[3], 1);
  EXPECT_TRUE(model.method.time_transform);
  EXPECT_FALSE(builtin("kerr", R"j("step": 1)j").method.time_transform);
  EXPECT_FALSE(builtin("kerr", R"j("method": "kahan_li8")j").method.time_transform);
}

TEST(Schwarzschild, ThreeSetsOfParametersGiveThePapersOrbit) {
  for (const char* elements : {R"j("e": 0.5)j", R"j("periapsis": 10.5, "apoapsis": 42)j",
                               R"j("semilatus": 16.8, "eccentricity": 0.6)j"}) {
    EXPECT_THAT(start_of(builtin("schwarzschild", fmt::format(R"j("parameters": {{{}}})j", elements))),
                Pointwise(DoubleNear(1e-13), {0.0, 42.0, 0.0, 0.9816918156232525, 0.0, -std::sqrt(21.0)}));
  }
  EXPECT_THAT(
      refusal({R"j({"system": "schwarzschild", "parameters": {"a": 20}, "sweep": {"periapsis": [9]}})j"}),
      HasSubstr("'a' and 'periapsis' belong to different ways"));
}

TEST(Schwarzschild, TrueElementsAreTheTurningPointsRightUpToTheSeparatrix) {
  const JobResult result =
      run_builtin("schwarzschild", R"j("parameters": {"M": 2, "apoapsis": 400}, "until": "2*P",
      "sweep": {"periapsis": [50, 8.09, 8.07, 500]}, "measure": [{"min": "r"}])j");
  EXPECT_THAT(result.status, ElementsAre("ok", "ok", "inside_separatrix", "bad_elements"));
  EXPECT_NEAR(result["min_r"][0], 50, 1e-8);
  EXPECT_NEAR(result["min_r"][1], 8.09, 1e-7);
}

TEST(Kerr, ConstantsAndSeparatrixAreKerrGeoPys) {
  struct Orbit {
    double spin, p, e, x, energy, momentum, carter, separatrix;
  };
  for (const Orbit& o :
       {Orbit{0.9, 8, 0.4, 0.5, 0.9520662648683343, 1.6758334640189612, 8.48209706746191, 4.2218481023640555},
        Orbit{0.9, 6, 0, 0.7, 0.9262662585879261, 2.0512278454043664, 4.437944754710769, 3.086503916101329},
        Orbit{0.7, 9, 0.3, 0, 0.95603760307058, 0, 13.60240604595677, 6.232904997703944},
        Orbit{0.9, 12, 0.5, -0.6, 0.9720309370576586, -2.551659021779882, 11.603639487021024,
              8.586140378590423},
        Orbit{0.99, 2, 0.1, 1, 0.7845582514756065, 1.7265585098125178, 0, 1.5156315629797779},
        Orbit{0.5, 10, 0, -1, 0.9592011926920925, -4.000011893806731, 0, 7.554584714512359}}) {
    const Model model =
        builtin("kerr", fmt::format(R"j("parameters": {{"spin": {0}, "e": {1}, "inclination": "acos({2})"}},
        "sweep": {{"p": [{3}, "{4}*1.000001", "{4}*0.999999", "{4}*0.7", "{4}*0.4", "{4}*0.1"]}})j",
                                    o.spin, o.e, o.x, o.p, o.separatrix));
    SCOPED_TRACE(o.energy);
    const std::vector<double> start = start_of(model);
    EXPECT_NEAR(-start[4], o.energy, 1e-12);
    EXPECT_NEAR(start[7], o.momentum, 1e-11);
    EXPECT_NEAR(start[6] * start[6], o.carter, 1e-11);
    for (std::uint64_t m = 0; m < 6; ++m)
      EXPECT_EQ(admission_of(model, m), m < 2 ? "ok" : "inside_separatrix") << m;
  }
}

TEST(Kerr, NearlyCircularOrbitsLoseNoDigits) {
  const double p = 1000, e = 1e-6;
  const Model model =
      builtin("kerr", R"j("parameters": {"spin": 0, "p": 1000, "e": 1e-6, "inclination": 0})j");
  EXPECT_NEAR(start_of(model)[7], p / std::sqrt(p - 3 - e * e), 1e-13);
}

TEST(Kerr, OrbitsTurnWhereTheirElementsSay) {
  const JobResult result = run_builtin("kerr", R"j("parameters": {"p": 12, "e": 0.5}, "until": "4*P",
      "sweep": {"inclination": [0, 1, 1.57, "pi/2", 2.5, "pi"]},
      "measure": [{"max": "r"}, {"max": "cos(theta)", "name": "height"}])j");
  for (std::size_t m = 0; m < result.size(); ++m) {
    EXPECT_EQ(result.status[m], "ok");
    EXPECT_NEAR(result["max_r"][m], 24, 1e-8);
    EXPECT_NEAR(result["height"][m], std::sin(result["inclination"][m]), 1e-9);
    EXPECT_LT(result["carter_drift"][m], 1e-7);
  }
}

TEST(Kerr, APlungeStopsAtItsOwnHorizon) {
  const JobResult result =
      run_builtin("kerr", R"j("sweep": {"spin": [0, 0.6, 0.99]}, "initial": {"p_theta": 0, "p_phi": 0,
      "p_t": -1, "p_r": {"energy": -0.5, "sign": -1}})j");
  for (std::size_t m = 0; m < 3; ++m) {
    EXPECT_EQ(result.status[m], "captured");
    EXPECT_NEAR(result["r"][m], 1.01 * (1 + std::sqrt(1 - std::pow(result["spin"][m], 2))), 1e-9);
  }
}

TEST(KerrCamera, TheShadowsEdgeIsBardeens) {
  const auto expect_edge = [](double spin, double inclination, double alpha, double beta) {
    const JobResult result = run_builtin(
        "kerr_camera",
        fmt::format(
            R"j("parameters": {{"spin": {}, "inclination": {}, "alpha": "{}*size", "beta": "{}*size"}},
            "sweep": {{"size": [0, 0.99999, 1.00001]}}, "tolerance": 1e-10)j",
            spin, inclination, alpha, beta));
    EXPECT_THAT(result.status, ElementsAre("captured", "captured", "escaped"))
        << spin << " " << alpha << " " << beta;
  };
  expect_edge(0, pi / 2, 0, std::sqrt(27));  // over the pole
  expect_edge(0, 0, std::sqrt(27), 0);       // from the pole
  // Each spherical photon orbit, of radius r, gives a point of the edge.
  const double a = 0.9, i = 1.1;
  for (const double r : {1.8, 2.56, 3.5}) {
    const double xi = (r * r * (3 - r) - a * a * (r + 1)) / (a * (r - 1));
    const double eta = r * r * r * (4 * a * a - r * (r - 3) * (r - 3)) / std::pow(a * (r - 1), 2);
    expect_edge(a, i, -xi / std::sin(i),
                std::sqrt(eta + std::pow(a * std::cos(i), 2) - std::pow(xi / std::tan(i), 2)));
  }
}

TEST(KerrCamera, RaysOnTheFlatEdgeOfAnExtremalShadowEnd) {
  const JobResult result = run_builtin("kerr_camera", R"j("parameters": {"spin": 1, "alpha": -2},
      "sweep": {"beta": [0, 0.8, 1.6]}, "max_steps": 1e5)j");
  EXPECT_EQ(result.count("captured"), 3);
}

TEST(KerrCamera, UpIsUp) {
  const JobResult result = run_builtin(
      "kerr_camera", R"j("parameters": {"alpha": 100, "beta": 200}, "stop": {"beside": "x < 0"})j");
  EXPECT_NEAR(result["y"][0], 100, 5);
  EXPECT_NEAR(result["z"][0], 200, 10);
}

TEST(PnBinary, ThePeriastronAdvancesAsDamourAndSchaeferFound) {
  const Model model =
      builtin("pn_binary", R"j("parameters": {"a": 5000}, "sweep": {"nu": [0, 0.25]}, "until": "3*P",
                                         "measure": ["precession", {"final": "H_newton + H_1pn + H_2pn", "name": "H"}])j");
  const JobResult result = run_model(model);
  for (std::size_t m = 0; m < 2; ++m) {
    const double nu = result["nu"][m], j2 = std::pow(result["p_phi"][m], 2);
    const double second_order = (2.5 - nu) * result["H"][m] + (8.75 - 2.5 * nu) / j2;
    EXPECT_NEAR(result["precession"][m] / (6 * pi / j2) - 1, second_order, 0.005 * second_order);
  }
}

TEST(MagnetisedHole, FarAwayAParticleGyratesAtTheCyclotronFrequency) {
  // At rest but for a radial push, so that it circles its starting point.
  const JobResult result = run_builtin(
      "magnetised_hole", R"j("parameters": {"field": 0.5, "r0": 1e5, "L": "field*r0^2/2", "energy": 1.1},
      "initial": {"p_theta": 0, "p_r": {"energy": -0.5}}, "until": 60, "measure": ["radial_period"])j");
  EXPECT_NEAR(result["radial_period"][0], 2 * pi / 0.5, 1e-3);
}

TEST(HenonHeiles, StartsOnItsEnergySurface) {
  const Model model = builtin("henon_heiles", R"j("sweep": {"y0": [-0.25, 0.1, 0.7]})j");
  EXPECT_NEAR(start_of(model, 0)[2], 0.42081, 1e-5);
  EXPECT_NEAR(start_of(model, 1)[2], 0.49058, 1e-5);
  EXPECT_EQ(admission_of(model, 2), "no_real_start");
}

TEST(DoublePendulum, ItsSlowModeHasTheTextbookFrequency) {
  const JobResult result = run_builtin("double_pendulum", R"j("parameters": {"a0": 1e-4, "b0": "sqrt(2)*a0"},
                                                              "until": 30, "measure": [{"radial_period": {"radius": "a"}}])j");
  EXPECT_NEAR(result["radial_period"][0], 2 * pi / std::sqrt(2 - std::sqrt(2)), 1e-6);
}

TEST(Oscillators, ReachKnownStates) {
  EXPECT_NEAR(run_builtin("van_der_pol", R"j("until": 10)j")["x"][0], 1.7293610770545997, 1e-9);
  EXPECT_NEAR(std::pow(run_builtin("lorenz", R"j("parameters": {"rho": 4})j")["x"][0], 2), 8, 1e-9);
  EXPECT_NEAR(
      run_builtin("duffing", R"j("parameters": {"gamma": 0, "beta": 4, "x0": 0.6}, "until": 200)j")["x"][0],
      0.5, 1e-9);
}

}  // namespace
}  // namespace twinleap::test
