#include "checkpoint/job_identity.hpp"
#include "physics.hpp"

namespace twinleap::test {
namespace {

// The radius is that of Bardeen, Press and Teukolsky 1972, where E^2 = 1 - 2/(3 r). A negative spin is
// against the orbit.
TEST(InnermostStableOrbit, IsAKerrOrbit) {
  const JobResult result = run_job(R"json({"system": "kerr", "until": "P",
    "parameters": {"e": 0, "inclination": 0, "p": "share*(3 + Z2 - sign(spin)*sqrt((3 - Z1)*(3 + Z1 + 2*Z2)))",
      "Z1": "1 + cbrt(1 - spin^2)*(cbrt(1 + spin) + cbrt(1 - spin))", "Z2": "sqrt(3*spin^2 + Z1^2)"},
    "sweep": {"spin": [0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.998, 0.9999, -0.2, -0.5, -0.9, -1], "share": [1, 0.99999999]}})json");
  for (std::size_t i = 0; i < result.size(); i += 2) {
    SCOPED_TRACE(result["spin"][i]);
    ASSERT_EQ(result.status[i], "ok");
    EXPECT_NEAR(std::pow(result["p_t"][i], 2), 1 - 2 / (3 * result["r"][i]), 1e-8);
    EXPECT_EQ(result.status[i + 1], "inside_separatrix");
  }
}

// An eccentric orbit on the separatrix never comes back, so it stays out.
TEST(InnermostStableOrbit, IsASchwarzschildOrbit) {
  ON_REFERENCE_UNLESS_SLOW();
  const JobResult circles = run_job(R"json({"system": "schwarzschild", "until": "P",
    "table": {"M": [1, 0.1, 1, 1], "periapsis": [6, 0.6, 5.99999999, 4.5], "apoapsis": [6, 0.6, 5.99999999, 18]}})json");
  EXPECT_THAT(circles.status, testing::ElementsAre("ok", "ok", "inside_separatrix", "inside_separatrix"));
  EXPECT_NEAR(circles["r"][0], 6, 1e-9);
  EXPECT_NEAR(circles["p_t"][1], std::sqrt(8.0 / 9), 1e-12);
  EXPECT_EQ(
      run_job(R"({"system": "schwarzschild", "parameters": {"semilatus": 6, "eccentricity": 0}})").status[0],
      "ok");
}

// Release 0.2.0 shut that orbit out with these words, and its checkpoints and shards hold them.
TEST(InnermostStableOrbit, LeavesEarlierCheckpointsToTheirJobs) {
  const std::pair<std::string, std::string> cases[] = {
      {R"({"system": "kerr"})",
       "r_peri > horizon and kerr_u > 0 and 0 < kerr_binding and kerr_binding < 1 and kerr_third_root < "
       "r_peri"},
      {R"({"system": "schwarzschild", "parameters": {"semilatus": 9}})",
       "semilatus > M*(6 + 2*eccentricity)"},
      {R"({"system": "schwarzschild", "parameters": {"periapsis": 9}})",
       "semilatus > M*(6 + 2*eccentricity)"}};
  for (const auto& [job, condition] : cases) {
    const std::string present = model_of(job).resolved_job;
    const auto with_condition = [&](const std::string& text) {
      const Json json = parse_json(present, "job"), require = json["require"];
      const Json entry = require["inside_separatrix"].with("condition", Json(text));
      return to_json_text(json.with("require", require.with("inside_separatrix", entry)));
    };
    EXPECT_NE(with_condition(condition), present);
    EXPECT_EQ(job_difference(with_condition(condition), present), std::nullopt) << job;
    EXPECT_EQ(job_difference(with_condition(condition + " - 1"), present),
              "'require.inside_separatrix.condition'");
  }
}

}  // namespace
}  // namespace twinleap::test
