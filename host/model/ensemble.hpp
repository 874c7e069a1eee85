#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "formula/graph.hpp"
#include "kernels/sweep.hpp"

namespace twinleap {

/// A number that differs by member: a sweep axis, or a numeric column of a table.
struct Input {
  std::string name;
  Expr symbol;
  kernels::Spacing spacing = kernels::Spacing::listed;
  std::uint64_t count = 1, stride = 1, seed = 0;
  double from = 0, to = 0;
  std::vector<double> listed;  ///< Logarithmic axes are listed, so that no back end's exp has a say.
  bool logarithmic = false;
  int dimension = -1;  ///< Its place in Ensemble::dimensions; -1 when every member has a value of its own.

  kernels::Axis axis() const { return {spacing, count, stride, seed, from, to, listed.data()}; }
  double value(std::uint64_t member) const { return kernels::axis_value(axis(), member); }
};

/// A table's column of text, which is only carried to the result.
struct Label {
  std::string name;
  std::vector<std::string> rows;
  std::uint64_t stride = 1;
  int dimension = 0;

  const std::string& value(std::uint64_t member) const { return rows[member / stride % rows.size()]; }
};

/// A sweep axis under its own name, or a table's rows under the name `row`.
struct Dimension {
  std::string name;
  std::uint64_t size = 1;
};

/// The members: the product of the dimensions, the last one fastest. A table comes first.
struct Ensemble {
  std::uint64_t size = 1;
  std::vector<Dimension> dimensions;
  std::vector<Input> inputs;
  std::vector<Label> labels;
};

}  // namespace twinleap
