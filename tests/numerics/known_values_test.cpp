#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"

namespace twinleap::test {
namespace {

struct KnownCase {
  std::string name, text;
  Reach reach;
  double tolerance;
  std::map<std::string, std::vector<double>> expected;
};

constexpr const char* quartic = R"j("initial": {"q": -3, "p": 0},
  "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "(q^2 + 1)*(p^2 + 1)/2"})j";

/// No two weights are equal, so that any mix-up shows.
std::string uneven_leapfrog(const std::string& entries) {
  return method(entries + R"(, "scheme": "leapfrog", "coupling": "none",
                             "mix": [[0.9, 0.2], [0.3, 0.6]], "projection": [0.25, 0.7])");
}

std::vector<KnownCase> known_cases() {
  return {
      // From SciPy's DOP853 at a relative tolerance of 2.3e-14.
      {"eccentricity_sweep",
       job({geodesic,
            R"j("step": "P/400", "until": "10*P", "sweep": {"e": {"from": 0, "to": 0.6, "count": 3}})j"}),
       Reach::cpu,
       1e-08,
       {{"t", {9925.930727304987, 9905.383968183281, 9949.121312708421}},
        {"r", {27.87667338750038, 19.29331641974729, 43.659305121459084}},
        {"phi", {79.79476719042674, 76.0535273794445, 86.02212027104447}},
        {"p_r", {0.006217390689830611, 0.0830086663997098, 0.028234183501356796}}}},
      {"tolerance_sweep",
       job({geodesic, R"j("tolerance": 1e-13, "until": "10*P", "sweep": {"e": [0, 0.3, 0.66]})j"}),
       Reach::reference,
       1e-07,
       {{"r", {27.8766733875005, 19.293316419740684, 46.47819265717505}},
        {"phi", {79.7947671904266, 76.0535273794457, 100.43064439226043}}}},
      {"time_transform",
       job({geodesic, R"j("step": "2*pi/L/200", "until": "10*P", "sweep": {"e": [0.1, 0.6]})j",
            method(R"("time_transform": "r^2")")}),
       Reach::cpu,
       1e-08,
       {{"r", {27.052120316554706, 43.659305121459084}}, {"phi", {78.47454093875727, 86.02212027104447}}}},
      {"van_der_pol_starts",
       job({van_der_pol, R"j("step": 0.004, "until": 10, "sweep": {"x0": [-2, 0.5, 2], "y0": [-1, 2]})j"}),
       Reach::reference,
       1e-08,
       {{"x",
         {0.5272222566238974, -1.7499581943528364, 0.4103624136606215, 0.35802732829623624,
          1.7534691356307501, 1.729361077054593}},
        {"y",
         {-1.3359160534357448, 0.5002340263838568, -1.844456354487917, -2.087862353969351,
          0.18419732682332685, 0.18770129624237405}}}},
      {"van_der_pol_by_tolerance",
       job({van_der_pol, R"j("tolerance": 1e-11, "until": 10, "sweep": {"mu": [0.1, 5, 30]})j"}),
       Reach::reference,
       1e-07,
       {{"x", {-2.9205117844430704, 1.7293610770545997, 1.7634195678948694}},
        {"y", {-0.8522963089724155, 0.18770129624237297, 0.03982654743895268}}}},
      {"backwards_by_uneven_steps",
       job({quartic, R"j("step": 0.007, "from": 1, "until": -2.3)j"}),
       Reach::reference,
       1e-09,
       {{"t", {-2.3}}, {"q", {-2.9773833895244297}}, {"p", {-0.11706441849306937}}}},
      // From each method applied literally, by another program.
      {"swap_at_order_6",
       job({geodesic, R"j("step": "0.02*P", "until": "10*P")j",
            method(R"("scheme": "kahan_li6", "coupling": "swap")")}),
       Reach::reference,
       1e-09,
       {{"r", {37.49131757094324}}, {"phi", {79.02391381855378}}, {"p_r", {0.05709425630903257}}}},
      {"partition",
       job({van_der_pol, R"j("step": 0.005, "until": 2)j", uneven_leapfrog(R"("partition": ["y"])")}),
       Reach::cuda,
       1e-11,
       {{"x", {1.6820835216564682}}, {"y", {-0.19067810107354155}}}},
      {"word_1",
       job({quartic, R"j("step": 0.01, "until": 1)j", uneven_leapfrog(R"("word": "Q~ P Q P~")")}),
       Reach::reference,
       1e-11,
       {{"q", {0.5792214782619289}}, {"p", {2.5471414517541726}}}},
      {"word_2",
       job({quartic, R"j("step": 0.01, "until": 1)j", uneven_leapfrog(R"("word": "Q Q~ P P~")")}),
       Reach::reference,
       1e-11,
       {{"q", {0.579434164401423}}, {"p", {2.5471563177549683}}}},
      {"word_3",
       job({quartic, R"j("step": 0.01, "until": 1)j", uneven_leapfrog(R"("word": "Q Q~ P~ P")")}),
       Reach::cpu,
       1e-11,
       {{"q", {0.579433621280333}}, {"p", {2.5471205341887435}}}},
      {"word_4",
       job({quartic, R"j("step": 0.01, "until": 1)j", uneven_leapfrog(R"("word": "P P~ Q Q~")")}),
       Reach::reference,
       1e-11,
       {{"q", {0.5792291319544467}}, {"p", {2.546861444435373}}}},
      {"word_5",
       job({quartic, R"j("step": 0.01, "until": 1)j", uneven_leapfrog(R"("word": "P P~ Q~ Q")")}),
       Reach::reference,
       1e-11,
       {{"q", {0.5792197204704506}}, {"p", {2.546861587609844}}}},
  };
}

class KnownValues : public TestWithinReach<KnownCase> {};

TEST_P(KnownValues, AreReproduced) {
  const JobResult result = run_job(GetParam().text);
  EXPECT_EQ(result.count("ok"), result.size());
  for (const auto& column : GetParam().expected) {
    ASSERT_EQ(result.size(), column.second.size());
    for (std::size_t i = 0; i < result.size(); ++i)
      EXPECT_CLOSE(result[column.first][i], column.second[i], GetParam().tolerance)
          << column.first << " of member " << i;
  }
}

INSTANTIATE_TEST_SUITE_P(, KnownValues, testing::ValuesIn(known_cases()), ByName());

}  // namespace
}  // namespace twinleap::test
