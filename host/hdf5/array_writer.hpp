#pragma once

#include <functional>

#include "hdf5/group.hpp"
#include "output/result_arrays.hpp"

namespace twinleap::hdf5 {

/// Stores the columns of each subscripted name once more, as one dataset whose last dimensions are its
/// indices.
class ArrayWriter {
 public:
  /// Adds the indices' scales. A reader that knows no arrays takes the last scales for the sweep's, so these
  /// must come first. `columns` has the names of the table's columns, as `write` numbers them.
  ArrayWriter(Group& group, std::vector<ResultArray> arrays, const std::vector<std::string>& columns);

  /// `outer` are the dimensions of a column, and `coordinates` its attribute of that name, if any.
  void add_datasets(Group& group, const std::vector<int>& outer, const std::string& coordinates = {});
  /// For a recording, whose datasets grow.
  void extend(hsize_t rows);
  /// Column c has the value column(c)[i*stride] in the row `first` + i.
  void write(std::uint64_t first, std::size_t count, const std::function<const double*(std::size_t)>& column,
             std::size_t stride = 1) const;

 private:
  struct Array {
    ResultArray described;
    std::vector<std::size_t> columns;
    hid_t dataset = H5I_INVALID_HID;
  };
  std::vector<Array> arrays_;
  std::vector<std::string> indices_;
};

}  // namespace twinleap::hdf5
