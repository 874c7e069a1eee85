// A large system, whose formulas the generator writes as loops over tables.
#include <random>

#include "codegen/kernel_source.hpp"
#include "numerics/compare.hpp"

namespace twinleap::test {
namespace {

/// Rotors of random masses, with random partners and couplings.
std::string network(int size, const std::string& more) {
  std::mt19937 random(3);
  const auto number = [&] { return 0.5 + static_cast<double>(random() % 1000) / 1000; };
  std::vector<std::string> coordinates, terms, starts;
  for (int i = 0; i < size; ++i) {
    const auto partner = (i + 1 + random() % (size - 1)) % size;
    coordinates.push_back(fmt::format(R"("q{}")", i));
    terms.push_back(fmt::format("p_q{0}^2/{1} - K*{2}*cos(q{0} - q{3}) + {4}*exp(sin(q{0}) - t)", i, number(),
                                number(), partner, -number() * 1e-3));
    starts.push_back(fmt::format(R"("q{0}": {1}, "p_q{0}": "{2}*K")", i, number(), number()));
  }
  return fmt::format(
      R"({{"system": {{"coordinates": [{}], "hamiltonian": "{}"}}, "initial": {{{}}}, "sweep": {{"K": [1, -2]}},
           "until": 1, {}}})",
      fmt::join(coordinates, ", "), fmt::join(terms, " + "), fmt::join(starts, ", "), more);
}

void expect_loops_to_agree(const std::string& text, double tolerance) {
  EXPECT_NE(generate_kernel(model_of(text), Device::cpu).text.find("{ if constexpr (MovesP) rate["),
            std::string::npos);
  expect_agreement(text, tolerance, 0);
}

TEST(Loops, GiveTheHalvesOfAFieldAndItsTangent) {
  SKIP_UNLESS(!on("reference") && within(Reach::cpu));
  expect_loops_to_agree(network(40, R"("step": 0.1, "measure": ["lyapunov"])"), 1e-12);
}

TEST(Loops, WorkByTolerance) {
  SKIP_UNLESS(!on("reference") && slow_tests());
  expect_loops_to_agree(network(100, R"("tolerance": 1e-11)"), 1e-10);
}

TEST(Loops, KeepTheSourceOfAThousandVariablesShort) {
  SKIP_UNLESS(on("reference") && slow_tests());
  const std::string source =
      generate_kernel(model_of(network(500, R"("tolerance": 1e-9)")), Device::cpu).text;
  EXPECT_LT(std::count(source.begin(), source.end(), '\n'), 1000);
}

}  // namespace
}  // namespace twinleap::test
