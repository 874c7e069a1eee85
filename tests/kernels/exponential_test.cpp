// The inlined exponentials, against long double.
#include "kernels/real/exponential.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <random>

namespace twinleap {
namespace {

double ulps_from(double value, long double truth) {
  const double size = std::abs(static_cast<double>(truth));
  return static_cast<double>(std::abs(value - truth) / (std::nextafter(size, INFINITY) - size));
}

struct Function {
  const char* name;
  double (*ours)(double);
  long double (*truth)(long double);
  double bound;
};

const Function exponentials[] = {
    {"exp", kernels::quick_exp<double>, expl, 1.5},     {"log", kernels::quick_log<double>, logl, 1.5},
    {"expm1", kernels::quick_expm1<double>, expm1l, 3}, {"sinh", kernels::quick_sinh<double>, sinhl, 3},
    {"cosh", kernels::quick_cosh<double>, coshl, 3},    {"tanh", kernels::quick_tanh<double>, tanhl, 3}};

/// Where the true value is not finite, or is 0, ours must be the same.
void expect_within(double value, long double truth, double bound, const std::string& what) {
  const auto rounded = static_cast<double>(truth);
  if (std::isfinite(rounded) && truth != 0) {
    ASSERT_LE(ulps_from(value, truth), bound) << what;
  } else {
    ASSERT_THAT(value, testing::NanSensitiveDoubleEq(rounded)) << what;
  }
}

constexpr double least = std::numeric_limits<double>::denorm_min(),
                 largest = std::numeric_limits<double>::max();
constexpr double edges[] = {0,   least, 1e-310, 0x1p-1022, 0.5,     1,        2,
                            3,   20,    708.5,  709.7,     709.8,   710.4,    710.5,
                            744, 745.1, 745.2,  1e300,     largest, INFINITY, NAN};

TEST(Exponentials, KeepTheirBoundsAtEverySize) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> fraction(-1, 1);
  for (const Function& f : exponentials) {
    for (int exponent = -1060; exponent < 1024; exponent += std::abs(exponent) < 60 ? 1 : 23) {
      for (int i = 0; i < (std::abs(exponent) < 11 ? 4000 : 100); ++i) {
        const double x = std::ldexp(fraction(random), exponent) + (i % 8 == 0 ? 1 : 0);
        ASSERT_NO_FATAL_FAILURE(expect_within(f.ours(x), f.truth(x), f.bound, f.name)) << x;
      }
    }
    for (const double edge : edges) {
      for (const double x : {edge, -edge})
        expect_within(f.ours(x), f.truth(x), f.bound, f.name + std::to_string(x));
    }
  }
}

TEST(Exponentials, APowerLosesNoDigitsToTheSizeOfItsBase) {
  std::mt19937_64 random(2);
  std::uniform_real_distribution<double> fraction(-1, 1);
  for (int i = 0; i < 200000; ++i) {
    const double x = std::exp2((i % 2 == 0 ? 2 : 200) * fraction(random));
    const double y = (i % 3 == 0 ? 1 : i % 3 == 1 ? 6 : 300) * fraction(random);
    ASSERT_NO_FATAL_FAILURE(expect_within(kernels::quick_power(x, y), powl(x, y), 1.5 + std::abs(y), ""))
        << x << "^" << y;
  }
  for (const double x : edges) {
    for (const double y : edges) {
      for (const auto& [a, b] : {std::pair{x, y}, {-x, y}, {x, -y}, {-x, -y}})
        expect_within(kernels::quick_power(a, b), powl(a, b), 1.5 + std::fmax(0, std::abs(b)),
                      testing::PrintToString(std::pair{a, b}));
    }
  }
}

TEST(Exponentials, AnOddNeighbourLeavesALanesBitsAlone) {
  using Pack = kernels::Pack<double, 0, 1>;
  for (const double odd : {-2.0, 0.0, 750.0}) {
    Pack x(1.2345);
    set_lane(x, 1, odd);
    EXPECT_EQ(lane(kernels::quick_log(x), 0), kernels::quick_log(1.2345));
    EXPECT_EQ(lane(kernels::quick_sinh(x), 0), kernels::quick_sinh(1.2345));
    EXPECT_EQ(lane(kernels::quick_expm1(x), 0), kernels::quick_expm1(1.2345));
    EXPECT_EQ(lane(kernels::quick_power(x, Pack(107)), 0), kernels::quick_power(1.2345, 107.0));
    EXPECT_DOUBLE_EQ(lane(kernels::quick_power(x, Pack(107)), 1), std::pow(odd, 107));
  }
}

}  // namespace
}  // namespace twinleap
