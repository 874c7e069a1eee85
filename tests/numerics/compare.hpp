#pragma once

#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "support/run.hpp"

namespace twinleap::test {

inline double scaled_difference(double got, double expected) {
  if (got == expected || (std::isnan(got) && std::isnan(expected))) return 0;
  const double difference = std::abs(got - expected) / std::max(1.0, std::abs(expected));
  return std::isnan(difference) ? HUGE_VAL : difference;
}

#define EXPECT_CLOSE(got, expected, tolerance) \
  EXPECT_LE(scaled_difference(got, expected), tolerance) << (got) << " against " << (expected) << ": "

/// The largest scaled difference of one member, over some columns.
inline double member_error(const Table& got, const Table& truth, const std::vector<std::string>& columns,
                           std::size_t member) {
  double error = 0;
  for (const std::string& name : columns)
    error = std::max(error, scaled_difference(got[name][member], truth[name][member]));
  return error;
}

inline bool same_bits(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
         (std::isnan(a) && std::isnan(b));
}

/// In every column of `expected`.
inline void expect_same_row(const Table& got, std::size_t got_row, const Table& expected, std::size_t row) {
  for (const auto& column : expected.columns) {
    const double value = got[column.first].at(got_row);
    EXPECT_TRUE(same_bits(value, column.second.at(row)))
        << column.first << " of row " << row << " is off by " << value - column.second.at(row);
  }
}

inline void expect_same_table(const Table& got, const Table& expected) {
  ASSERT_EQ(got.size(), expected.size());
  for (std::size_t row = 0; row < got.size() && !testing::Test::HasFailure(); ++row)
    expect_same_row(got, row, expected, row);
}

/// In everything that `expected` has.
inline void expect_same_bits(const JobResult& got, const JobResult& expected) {
  EXPECT_EQ(got.status, expected.status);
  expect_same_table(got, expected);
  for (const auto& recording : expected.records)
    expect_same_table(got.records.at(recording.first), recording.second);
}

/// Compares every status, value and record with those of the reference back end. The counts of work have a
/// relative tolerance of their own.
inline void expect_agreement(const std::string& job_text, double tolerance, double count_tolerance) {
  const auto compare = [&](const Table& got, const Table& expected) {
    ASSERT_EQ(got.size(), expected.size());
    for (const auto& column : expected.columns) {
      const std::string& name = column.first;
      for (std::size_t row = 0; row < got.size(); ++row) {
        if (name == "steps" || name == "evaluations" || name == "rejected_steps") {
          const double work = expected[name == "evaluations" ? name : "steps"][row];
          EXPECT_NEAR(got[name][row], column.second[row], count_tolerance * work)
              << name << " of row " << row;
        } else {
          EXPECT_CLOSE(got[name][row], column.second[row], tolerance) << name << " of row " << row;
        }
      }
    }
  };
  const JobResult got = run_job(job_text), expected = run_job(job_text, "reference");
  EXPECT_EQ(got.status, expected.status);
  compare(got, expected);
  for (const auto& recording : expected.records) {
    SCOPED_TRACE(recording.first);
    compare(got.records.at(recording.first), recording.second);
  }
}

}  // namespace twinleap::test
