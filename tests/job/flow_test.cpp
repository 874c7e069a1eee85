#include <numeric>

#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

constexpr std::string_view driven = R"j({
  "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "p^2/2 + t*q^3"},
  "initial": {"q": 1, "p": 4}, "from": 2, "until": 3})j";

std::vector<Expr> parts(const std::vector<Component>& components, Expr Component::*part) {
  std::vector<Expr> list(components.size());
  std::transform(components.begin(), components.end(), list.begin(),
                 [&](const Component& c) { return c.*part; });
  return list;
}

/// q = 2, p = 3, t = 5, where H = 44.5; and H0 = 44.
Point sample_point(const Model& model) {
  Point point{{model.time, 5}};
  const std::array<double, 4> state{2, 3, 0, 44};
  for (std::size_t i = 0; i < model.flow.state.size(); ++i) point[model.flow.state[i].symbol] = state[i];
  return point;
}

std::vector<double> sample_rates(const Model& model) {
  return values_at(model, parts(model.flow.state, &Component::rate), sample_point(model));
}

TEST(Flow, IsHamiltonsEquations) { EXPECT_THAT(sample_rates(model_with("", driven)), ElementsAre(3, -60)); }

TEST(Flow, ATransformationIntegratesK) {
  const Model model = model_with(R"j("method": {"time_transform": "q^2"})j", driven);
  EXPECT_EQ(model.flow.elapsed, 2);
  EXPECT_THAT(values_at(model, parts(model.flow.state, &Component::initial)), ElementsAre(1, 4, 0, 10));
  EXPECT_THAT(sample_rates(model), ElementsAre(4 * 3, -4 * 60 - 4 * 0.5, 4, 4 * 8));
}

TEST(Flow, InFloatATransformationScalesTheField) {
  const Model model = model_with(R"j("method": {"time_transform": "q^2"}, "precision": "float")j", driven);
  EXPECT_THAT(sample_rates(model), ElementsAre(4 * 3, -4 * 60, 4));
  EXPECT_FALSE(model.flow.generator);
}

TEST(Flow, TangentsFollowThePhysicalJacobian) {
  const Model model = model_with(R"j("method": {"time_transform": "q^2"}, "measure": ["lyapunov"])j", driven);
  const std::vector<Component>& w = model.flow.tangents.at(0);
  Point point = sample_point(model);
  point.insert({{w[0].symbol, 1}, {w[1].symbol, 10}});
  EXPECT_THAT(values_at(model, parts(w, &Component::rate), point), ElementsAre(4 * 10, 4 * -60));
}

TEST(Flow, StartVectorsAreOrthonormalGenericAndAlwaysTheSame) {
  const auto vectors = [](const std::string& measure) {
    const Model model = model_with(R"j("system": "kerr", "measure": )j" + measure, "{}");
    std::vector<std::vector<double>> all;
    all.reserve(model.flow.tangents.size());
    for (const auto& tangent : model.flow.tangents)
      all.push_back(values_at(model, parts(tangent, &Component::initial)));
    return all;
  };
  const auto all = vectors(R"j(["lyapunov_spectrum"])j");
  ASSERT_EQ(all.size(), 8);
  for (const auto& a : all) {
    EXPECT_THAT(a, testing::Each(testing::Not(DoubleNear(0, 1e-4))));
    for (const auto& b : all)
      EXPECT_NEAR(std::inner_product(a.begin(), a.end(), b.begin(), 0.0), &a == &b, 1e-15);
  }
  EXPECT_THAT(vectors(R"j(["megno", "fli"])j"), ElementsAre(all[0]));
  EXPECT_THAT(vectors(R"j(["gali_3", "sali"])j"), ElementsAre(all[0], all[1], all[2]));
}

TEST(Flow, TaoMovesConservedMomentaButNotTheEnergy) {
  const auto conserved = [](const std::string& coupling) {
    const Model model = model_with(
        R"j("system": "schwarzschild", "step": 1, "method": {"time_transform": "r^2")j" + coupling + "}",
        "{}");
    std::string marks;
    for (const Component& component : model.flow.state) marks += component.conserved ? 'c' : '-';
    return marks;
  };
  EXPECT_EQ(conserved(""), "---c-c-c");
  EXPECT_EQ(conserved(R"j(, "coupling": "tao", "omega": 1)j"), "-------c");
}

TEST(Measures, GetTheirDerivativesAlongTheOrbit) {
  const Model model = model_with(
      R"j("measure": [{"mean": "q*t", "name": "m"}, {"max": "p"}], "method": "implicit_midpoint", "step": 1)j",
      driven);
  const auto [first, second] = model.measures[0].derivatives;
  EXPECT_THAT(values_at(model, {first, second, model.measures[1].derivatives[0]}, sample_point(model)),
              ElementsAre(3 * 5 + 2, -60 * 5 + 2 * 3, -60));
}

TEST(Measures, AStopBringsWhatItReads) {
  const Model model = model_with(R"j("measure": [{"min": "q"}, "fli"], "invariants": {"size": "q^2"},
      "stop": {"chaotic": "megno > 10 or fli > 5 or lyapunov_2 > 0 or lyapunov_1 > 0", "lost": "size_drift > 1"})j");
  EXPECT_THAT(names_of(model.measures),
              ElementsAre("min_q", "fli", "size_drift", "megno", "lyapunov_1", "lyapunov_2"));
  EXPECT_THAT(values_at(model, {model.stops[1].holds}, {{model.measures[2].symbol, 3}}), ElementsAre(1));
  EXPECT_THAT(values_at(model, {model.stops[1].holds}, {{model.measures[2].symbol, 0.5}}), ElementsAre(0));
  EXPECT_EQ(model.statuses[model.stops[1].status].name, "lost");
  EXPECT_THAT(model_with(R"j("parameters": {"steps": 3}, "stop": {"late": "t > steps"})j").measures,
              IsEmpty());
}

TEST(Recordings, SchedulesFollowTheRunsDirection) {
  const auto schedule = [](const std::string& changes) {
    const Model model = model_with(changes);
    return values_at(model, {model.recordings[0].schedule.first, model.recordings[0].schedule.every});
  };
  EXPECT_THAT(schedule(R"j("from": 5, "until": 1, "trajectory": {"count": 9})j"), ElementsAre(5, -0.5));
  EXPECT_THAT(schedule(R"j("from": 5, "until": 1, "trajectory": {"every": 2})j"), ElementsAre(5, -2));
  EXPECT_THAT(schedule(R"j("from": 10, "until": 20, "section": {"period": 4, "offset": 1})j"),
              ElementsAre(9, 4));
  EXPECT_THAT(schedule(R"j("from": 10, "until": -20, "section": {"period": 4, "offset": 1})j"),
              ElementsAre(13, -4));
  const Model model = model_with(R"j("sweep": {"k": [1, 0, "nan", 1e-30]}, "section": {"period": "k"},
                                     "trajectory": {"times": [3, "1/2", 3], "columns": {"size": "q^2"}})j");
  EXPECT_THAT(model.recordings[1].schedule.listed, ElementsAre(0.5, 3));
  EXPECT_THAT(names_of(model.recordings[1].columns), ElementsAre("q", "p", "size"));
  for (std::uint64_t m = 0; m < 4; ++m) EXPECT_EQ(admission_of(model, m), m == 0 ? "ok" : "bad_interval");
}

}  // namespace
}  // namespace twinleap::test
