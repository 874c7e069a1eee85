#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

Method method_of(const std::string& method, std::string_view base = inseparable) {
  return model_with(R"j("step": 0.1, "method": )j" + method, base).method;
}

TEST(Schemes, MeetTheOrderConditionsThatAreSums) {
  for (const Scheme& scheme : schemes()) {
    SCOPED_TRACE(scheme.name);
    const std::vector<double>& w = scheme.weights;
    EXPECT_TRUE(std::equal(w.begin(), w.end(), w.rbegin()));
    for (int power = 1; power < scheme.order && !w.empty(); ++power) {
      double sum = 0, clock = 0;
      if (scheme.family == Family::splitting) {  // b is a quadrature rule at the nodes that a reaches
        for (std::size_t i = 0; i + 1 < w.size(); i += 2) sum += w[i + 1] * std::pow(clock += w[i], power);
        EXPECT_NEAR(sum, 1.0 / (power + 1), 1e-14) << power;
      } else if (power % 2 == 1) {
        for (const double gamma : w) sum += std::pow(gamma, power);
        EXPECT_NEAR(sum, power == 1 ? 1 : 0, 1e-14) << power;
      }
    }
  }
}

TEST(Method, IsReadKeyByKey) {
  using enum Letter;
  const Method method =
      method_of(R"j({"scheme": "leapfrog", "word": "Q~ P T Q P~T~", "mix": [[0.9, 0.2], [0.3, "1/2"]],
      "coupling": "swap", "projection": [0.25, 0.7], "compensated": true, "divergence_limit": 2})j");
  EXPECT_THAT(method.word, ElementsAre(Q_tilde, P, T, Q, P_tilde, T_tilde));
  EXPECT_THAT(method.mix, ElementsAre(Weights{0.9, 0.2}, Weights{0.3, 0.5}));
  EXPECT_EQ(method.projection, (Weights{0.25, 0.7}));
  EXPECT_EQ(method.coupling, Coupling::swap);
  EXPECT_TRUE(method.compensated);
  EXPECT_EQ(method.divergence_limit, 2);
  EXPECT_THAT(method_of(R"j({"word": "X~ X"})j", oscillator).word, ElementsAre(Q_tilde, P, Q, P_tilde));
  EXPECT_EQ(method_of(R"j({"scheme": "extrapolation", "order": 12})j").scheme.order, 12);
  EXPECT_EQ(method_of(R"j("implicit_midpoint")j").copies, 1);
}

TEST(Method, APresetIsAStartingPoint) {
  const Method method = method_of(R"j({"preset": "pihajoki_geodesic", "projection": [0.5, 0.5]})j");
  EXPECT_THAT(method.mix, ElementsAre(Weights{1, 0}, Weights{1, 0}));
  EXPECT_EQ(method.projection, (Weights{0.5, 0.5}));
  const Model model = model_with(R"j("step": 0.1, "method": "pihajoki_method2")j", oscillator);
  EXPECT_EQ(model.variables[1].side, Side::momentum);
  EXPECT_THAT(model.warnings, ElementsAre(HasSubstr("mixing inside a composition")));
  EXPECT_THAT(model_with(R"j("step": 0.1, "method": "pihajoki_geodesic")j").warnings, IsEmpty());
}

TEST(Method, TheDefaultSchemeIsOfHighOrderAndFits) {
  EXPECT_GE(model_with("").method.scheme.order, 6);
  EXPECT_GE(method_of("{}").scheme.order, 6);
  for (const char* method : {R"j({"copies": 3})j", R"j({"coupling": "tao", "omega": 1})j",
                             R"j({"mix": [[1, 0], [1, 1]]})j", R"j({"word": "Q Q~ P P~"})j"}) {
    EXPECT_EQ(method_of(method).scheme.family, Family::composition) << method;
  }
  EXPECT_TRUE(model_with(R"j("precision": "float")j").method.compensated);
  EXPECT_TRUE(std::isinf(model_with(R"j("step": 0.1)j").max_steps));
  EXPECT_TRUE(std::isfinite(model_with(R"j("step": 0.1, "method": {"time_transform": 2})j").max_steps));
}

TEST(Method, OnlyASeparableHamiltonianLeftToItselfRunsOneCopy) {
  const auto copies = [](const std::string& hamiltonian, const std::string& more) {
    return model_with(R"j("system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": ")j" +
                      hamiltonian + "\"}" + more)
        .method.copies;
  };
  const std::string step = R"j(, "step": 0.1)j";
  EXPECT_EQ(copies("sqrt(1 + p^2) + q^4*cos(t)", step), 1);
  EXPECT_EQ(copies("p^2 + q^2", step + R"j(, "method": {"compensated": true})j"), 1);
  EXPECT_EQ(copies("p^2 + q^2", step + R"j(, "method": {"copies": 2})j"), 2);
  EXPECT_EQ(copies("p^2 + q^2", step + R"j(, "method": {"time_transform": 2})j"), 2);
  EXPECT_EQ(copies("sqrt(1 + p^2) + q^2", R"j(, "method": {"order": 12})j"), 2);
  EXPECT_EQ(copies("p^2*exp(t) + q^2", step), 2);
  EXPECT_EQ(copies("p^2 + q*p", step), 2);
}

TEST(Method, PartsThatDoNotFitAreRefusedWithTheReason) {
  const std::string fixed = R"j("step": 0.1, "method": )j", mix = R"j("mix": [[1, 0], [1, 0]]})j";
  expect_refused({
      {fixed + R"j("pihajoki")j", "unknown method", "pihajoki_"},
      {fixed + R"j({"scheme": "blanes_moan6", )j" + mix, "mixing maps", "kahan_li6"},
      {fixed + R"j({"scheme": "blanes_moan4", "coupling": "tao", "omega": 1})j", "rotation", "kahan_li6"},
      {fixed + R"j({"scheme": "blanes_moan6", "copies": 3})j", "two flows", "kahan_li6"},
      {fixed + R"j({"scheme": "blanes_moan6", "word": "Q Q~ P P~"})j", "one flow and then the other",
       "kahan_li6"},
      {fixed + R"j({"coupling": "tao"})j", "'omega' is missing", "strength"},
      {fixed + R"j({"coupling": "tao", "omega": 1})j", "needs a Hamiltonian", "project", oscillator},
      {fixed + R"j({"coupling": "tao", "omega": 1, )j" + mix, "takes the place of mixing", "remove"},
      {fixed + R"j({"omega": 1})j", "only the coupling 'tao'", "remove"},
      {fixed + R"j({"copies": 3, "coupling": "swap"})j", "defined for 2 copies", "'project' or 'none'"},
      {fixed + R"j({"copies": 3, "projection": [1, 0]})j", "defined for 2 copies", "mean"},
      {fixed + R"j({"copies": 3, "word": "Q~ P Q P~"})j", "method.word", "remove"},
      {fixed + R"j({"copies": 3, )j" + mix, "method.mix", "remove"},
      {fixed + R"j({"scheme": "extrapolation", )j" + mix, "series in h^2", "remove"},
      {fixed + R"j({"scheme": "extrapolation", "coupling": "none"})j", "equal at the start", "project"},
      {fixed + R"j({"scheme": "extrapolation", "order": 5})j", "even orders", "4, 6"},
      {fixed + R"j({"order": 4})j", "only the scheme 'extrapolation'", "remove"},
      {fixed + R"j({"scheme": "implicit_midpoint", "coupling": "project"})j", "one copy", "remove"},
      {fixed + R"j({"coupling": "symmetric", "projection": [1, 0]})j", "its own projection", "remove"},
      {fixed + R"j({"word": "Q T P~ Q~ T~ P", "time_transform": 2})j", "T and T~", "leave them out"},
      {fixed + R"j({"word": "Q Q~"})j", "lacks P", "each of"},
      {fixed + R"j({"word": "Q X P~ Q~ P"})j", "X comes twice", "once"},
      {fixed + R"j({"word": "Q P~ Q~ P T"})j", "lacks T~", "both or neither"},
      {fixed + R"j({"word": "Q R"})j", "unknown operator at 'R'", "Q P~ Q~ P"},
      {fixed + R"j({"mix": [1, 0]})j", "method.mix[0]", "[[1, 0], [1, 0]]"},
      {fixed + R"j({"partition": ["p"]})j", "partitioned already", "remove"},
      {fixed + R"j({"partition": ["z"]})j", "unknown variable 'z'", "x, y", oscillator},
      {fixed + R"j({"time_transform": -1})j", "must be positive", "dt/ds"},
      {R"j("method": "implicit_midpoint")j", "no error estimate", "'step'"},
      {R"j("method": {"coupling": "symmetric"})j", "no error estimate", "equal copies"},
      {R"j("method": {)j" + mix, "no error estimate", "mixing"},
      {R"j("method": {"word": "Q Q~ P P~"})j", "no error estimate", "one flow"},
      {R"j("method": {"word": "Q T P~ Q~ T~ P"})j", "no error estimate", "T and T~"},
  });
}

}  // namespace
}  // namespace twinleap::test
