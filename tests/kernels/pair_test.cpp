// Pairs of floats, against long double.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

#include "kernels/real/pair_functions.hpp"
#include "kernels/real/sum.hpp"

namespace twinleap {
namespace {

using TwoFloats = kernels::Pair<float>;
using PairPack = kernels::Pair<kernels::Pack<float, 0>>;
constexpr double pair_epsilon = kernels::epsilon<TwoFloats>;

long double exactly(TwoFloats x) {
  return std::isfinite(x.high) ? static_cast<long double>(x.high) + x.low : x.high;
}

struct PairFunction {
  const char* name;
  TwoFloats (*ours)(TwoFloats, TwoFloats);
  PairPack (*packed)(const PairPack&, const PairPack&);
  long double (*truth)(long double, long double);
};

// clang-format off
#define TWINLEAP_FUNCTION(formula)                                              \
  PairFunction{#formula, [](TwoFloats x, [[maybe_unused]] TwoFloats y) { return formula; }, \
               [](const PairPack& x, [[maybe_unused]] const PairPack& y) { return formula; }, \
               [](long double x, [[maybe_unused]] long double y) { using namespace std; return formula; }}
#define TWINLEAP_OF_ONE(name) TWINLEAP_FUNCTION(name(x)),
#define TWINLEAP_OF_TWO(name) TWINLEAP_FUNCTION(name(x, y)),

long double reciprocal(long double x) { return 1 / x; }

const PairFunction pair_functions[] = {
    TWINLEAP_LIBRARY_FUNCTIONS(TWINLEAP_OF_ONE, TWINLEAP_OF_TWO)
    TWINLEAP_OF_ONE(sin) TWINLEAP_OF_ONE(cos) TWINLEAP_OF_ONE(tan) TWINLEAP_OF_ONE(sqrt) TWINLEAP_OF_ONE(reciprocal)
    TWINLEAP_OF_ONE(floor) TWINLEAP_OF_ONE(ceil) TWINLEAP_OF_ONE(abs)
    TWINLEAP_FUNCTION(x + y), TWINLEAP_FUNCTION(x - y), TWINLEAP_FUNCTION(x * y), TWINLEAP_FUNCTION(x / y),
    TWINLEAP_FUNCTION(fma(x, y, x))};
// clang-format on

TEST(Pairs, EachFunctionErrsByAFewEpsilonOfItsValueAndItsArguments) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> fraction(-1, 1);
  const auto draw = [&](int round) -> TwoFloats {
    const double x = fraction(random), power = fraction(random);
    return round % 4 == 0   ? x * std::exp2(95 * power)
           : round % 4 == 1 ? 1 + x * std::exp2(-20 * (1 + power))
                            : x * std::exp2(3 + 4 * power);
  };
  for (const PairFunction& f : pair_functions) {
    double worst = 0;
    for (int round = 0; round < 8000; ++round) {
      const TwoFloats x = draw(round), y = draw(round / 4);
      const long double a = exactly(x), b = exactly(y), truth = f.truth(a, b), ours = exactly(f.ours(x, y));
      ASSERT_TRUE(!std::isnan(truth) || std::isnan(ours)) << f.name << " of " << a << ", " << b;
      if (!(std::abs(truth) > 1e-30 && std::abs(truth) < 1e38)) continue;
      const long double nudge = 1 + pair_epsilon;
      const long double allowed = pair_epsilon * std::abs(truth) + std::abs(f.truth(a * nudge, b) - truth) +
                                  std::abs(f.truth(a, b * nudge) - truth);
      if (std::isnan(allowed) || (std::isnan(ours) && std::abs(a) >= 0x1p40 && allowed > 1e-14)) continue;
      worst = kernels::worst(worst, static_cast<double>(std::abs(ours - truth) / allowed));
    }
    EXPECT_LE(worst, 3) << f.name;
  }
}

TEST(Pairs, ZerosAndInfinitiesGoAsInDouble) {
  const double edges[] = {0, 1, -1, 2, -3, 0.5, -0.5, HUGE_VAL, -HUGE_VAL, NAN};
  for (const PairFunction& f : pair_functions) {
    for (const double x : edges) {
      for (const double y : edges) {
        const long double truth = f.truth(x, y), ours = exactly(f.ours(x, y));
        EXPECT_TRUE(std::isnan(truth) ? std::isnan(ours)
                                      : ours == truth || std::abs(ours - truth) < 1e-13 * std::abs(ours))
            << f.name << " of " << x << ", " << y << " is " << ours << ", not " << truth;
      }
    }
  }
  const TwoFloats overflowed = TwoFloats(1e30) * 1e30;
  EXPECT_TRUE(overflowed == overflowed + 1 && overflowed >= overflowed && overflowed > 3e38);
}

TEST(Pairs, ALaneIsUntouchedByItsNeighbours) {
  for (const PairFunction& f : pair_functions) {
    for (const double x : {0.7, 1.3}) {
      const TwoFloats alone = lane(f.packed(x, 2.1), 0);
      PairPack mixed(x);
      set_lane(mixed, 1, 1e9);
      set_lane(mixed, 2, 0);
      const TwoFloats beside = lane(f.packed(mixed, 2.1), 0);
      EXPECT_TRUE(beside == alone || (is_nan(beside) && is_nan(alone))) << f.name;
    }
  }
}

TEST(Pairs, WholeNumbersAreExact) {
  EXPECT_EQ(exactly(TwoFloats(0x1p48 - 2) + 1), 0x1p48 - 1);
  EXPECT_EQ(exactly(floor(TwoFloats(1e12 - 0.25))), 1e12 - 1);
  EXPECT_EQ(exactly(TwoFloats(21) / 7), 3);
  EXPECT_EQ(exactly(pow(TwoFloats(2), TwoFloats(10))), 1024);
  EXPECT_EQ(int(TwoFloats(123456789)), 123456789);
}

TEST(Pairs, ACompensatedSumKeepsWhatAPairDrops) {
  const TwoFloats term = 0.1;
  auto sum = kernels::Sum<TwoFloats>::zero();
  for (int i = 0; i < 1 << 17; ++i) sum = sum.plus(term);
  EXPECT_LE(std::abs(exactly(sum.value) / exactly(term) / (1 << 17) - 1), pair_epsilon);
}

}  // namespace
}  // namespace twinleap
