// The kernels' own arithmetic, as scalars, against long double.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numbers>
#include <random>

#include "kernels/cpu_entry.hpp"
#include "kernels/cuda_entry.hpp"
#include "kernels/real/trigonometry.hpp"

namespace twinleap {
namespace {

template <class T>
double ulps(T value, long double truth) {
  const T size = std::abs(static_cast<T>(truth));
  return static_cast<double>(std::abs(value - truth) / (std::nextafter(size, T(2)) - size));
}

template <class T>
double worst_trigonometry(T x) {
  const long double sine = std::sin(static_cast<long double>(x)),
                    cosine = std::cos(static_cast<long double>(x));
  const kernels::SinCos<T> both = kernels::sincos(x);
  const double errors[] = {ulps(kernels::sin(x), sine), ulps(kernels::cos(x), cosine), ulps(both.sin, sine),
                           ulps(both.cos, cosine)};
  double worst = 0;
  for (const double error : errors) worst = kernels::worst(worst, error);
  return worst;
}

template <class T>
class Reals : public testing::Test {};
using Precisions = testing::Types<double, float>;
TYPED_TEST_SUITE(Reals, Precisions);

TYPED_TEST(Reals, SinAndCosAreWithinTwoAndAHalfUlpAtEverySize) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> fraction(-1, 1);
  for (int exponent = -30; exponent < std::numeric_limits<TypeParam>::max_exponent;
       exponent += exponent < 50 ? 1 : 19) {
    for (int i = 0; i < 2000; ++i) {
      const auto x = static_cast<TypeParam>(std::ldexp(fraction(random), exponent));
      ASSERT_LE(worst_trigonometry(x), 2.5) << x;
    }
  }
}

TYPED_TEST(Reals, SinAndCosStayPreciseAtTheirZeros) {
  for (int k = -20000; k <= 20000; ++k) {
    const auto x = static_cast<TypeParam>(k * std::numbers::pi_v<long double> / 2);
    ASSERT_LE(worst_trigonometry(x), 2.5) << k;
  }
}

TYPED_TEST(Reals, SinOfWhatIsNotFiniteIsNan) {
  for (const TypeParam x : {kernels::infinity<TypeParam>(), kernels::not_a_number<TypeParam>()}) {
    EXPECT_TRUE(std::isnan(kernels::sin(x)) && std::isnan(kernels::cos(-x)) && std::isnan(kernels::tan(x)));
  }
}

TYPED_TEST(Reals, AHugeNeighbourLeavesALanesBitsAlone) {
  using Pack = kernels::Pack<TypeParam, 0, 1>;
  Pack angles(TypeParam(12.345));
  set_lane(angles, 1, TypeParam(1e30));
  const Pack sines = kernels::sin(angles);
  EXPECT_EQ(lane(sines, 0), kernels::sin(TypeParam(12.345)));
  EXPECT_EQ(lane(sines, 1), std::sin(TypeParam(1e30)));
  EXPECT_EQ(lane(sines, kernels::Traits<Pack>::lanes - 1), lane(sines, 0));
}

TYPED_TEST(Reals, TheRoughRootIsWithinSevenPerCent) {
  for (double x = 1e-30; x < 1e30; x *= 1.37) {
    EXPECT_NEAR(kernels::rough_inverse_root<11>(static_cast<TypeParam>(x)) / std::pow(x, -1.0 / 11), 1, 0.07)
        << x;
  }
}

TEST(Counter, CountsPastTheLastWholeFloat) {
  kernels::Counter<float> tally{0x1p24F - 2, 0};
  for (int i = 0; i < 1001; ++i) tally = tally.plus(1);
  EXPECT_EQ(tally.beyond(0x1p24F), 999);
}

TEST(Stretch, FindsTheRootOfAParabolaAtOnce) {
  // A ball thrown up from the ground, and one dropped from a height, over a step far past the landing.
  EXPECT_NEAR((kernels::Ends<double>{0, 1, 1 - 50, 1 - 100}.root(1)), 0.02, 1e-15);
  EXPECT_NEAR((kernels::Ends<double>{1e-30, 0, 1e-30 - 4e-30, -8e-30}.root(1)), 0.5, 1e-15);
  EXPECT_NEAR((kernels::Ends<double>{0.81, 0, -0.19, -4}.root(0.5)), 0.9, 1e-15);
}

TEST(Stretch, SeesADipBetweenTwoPositiveEnds) {
  // |s - c| - 0.001, wherever its corner c lies.
  for (const double c : {0.01, 0.3, 0.5, 0.7, 0.99}) {
    EXPECT_FALSE((kernels::Ends<double>{c - 0.001, -1, 1 - c - 0.001, 1}.stays_positive(0))) << c;
  }
  EXPECT_TRUE((kernels::Ends<double>{1, -0.9, 0.1, -0.9}.stays_positive(0.1)));
}

}  // namespace
}  // namespace twinleap
