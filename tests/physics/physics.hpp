// What the tests of this folder share. A distinct job costs a compiler run, so most tests pack their cases
// into one job's sweep.
#pragma once

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <string>

#include "support/run.hpp"

/// For a job that takes the kernels down no path that another test leaves out.
#define ON_REFERENCE_UNLESS_SLOW() \
  if (backend_under_test() != "reference" && !slow_tests()) GTEST_SKIP() << "compiled with --slow only"

/// For millions of steps, which neither the reference path nor a simulated GPU has the time for.
#define ON_CPU_ONLY() \
  if (backend_under_test() != "cpu") GTEST_SKIP() << "too long for this back end"

namespace twinleap::test {

using std::numbers::pi;

/// A job from pieces of its keys, each JSON without the outer braces.
inline std::string job_of(std::initializer_list<std::string> pieces) {
  std::string keys;
  for (const std::string& piece : pieces) keys += (keys.empty() || piece.empty() ? "" : ", ") + piece;
  return "{" + keys + "}";
}

inline double mean_of(const std::vector<double>& values, std::size_t first, std::size_t count) {
  return std::accumulate(&values.at(first), &values.at(first + count - 1) + 1, 0.0) / count;
}

/// One member's values in a column of a recording.
inline std::vector<double> points_of(const Table& recording, std::size_t member, const std::string& column) {
  std::vector<double> values;
  for (std::size_t i = 0; i < recording.size(); ++i) {
    if (recording["member"][i] == member) values.push_back(recording[column][i]);
  }
  return values;
}

/// Every status, and every column of `expected`, to a tolerance times max(1, size).
inline void expect_same_rows(const JobResult& got, const JobResult& expected, double tolerance) {
  ASSERT_EQ(got.status, expected.status);
  for (const auto& [name, values] : expected.columns) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double allowed = tolerance * std::max(1.0, std::abs(values[i]));
      const auto near = testing::NanSensitiveDoubleNear(values[i], std::isnan(allowed) ? 0 : allowed);
      EXPECT_THAT(got[name][i], near) << name << " of member " << i;
    }
  }
}

}  // namespace twinleap::test
