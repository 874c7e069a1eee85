#pragma once

#include "model/model.hpp"

namespace twinleap {

/// A name with subscripts, such as q[i,a], whose elements are columns.
struct ResultArray {
  std::string name;
  std::vector<std::string> dimensions;  ///< The indices' names.
  std::vector<std::uint64_t> shape;
  std::vector<std::string> columns;  ///< q_0_0, q_0_1, .., with the last subscript fastest.
};

/// The subscripted names whose elements are all columns of the members' rows, or of a recording's points.
/// No array or dimension takes the name of a column.
std::vector<ResultArray> arrays_of_members(const Model& model);
std::vector<ResultArray> arrays_of_recording(const Model& model, const Recording& recording);

}  // namespace twinleap
