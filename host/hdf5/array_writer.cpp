#include "hdf5/array_writer.hpp"

#include <algorithm>
#include <numeric>

#include "hdf5/attributes.hpp"

namespace twinleap::hdf5 {
namespace {

std::size_t place_among(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) - names.begin();
}

}  // namespace

ArrayWriter::ArrayWriter(Group& group, std::vector<ResultArray> arrays,
                         const std::vector<std::string>& columns) {
  for (ResultArray& described : arrays) {
    Array& array = arrays_.emplace_back(Array{std::move(described)});
    for (const std::string& name : array.described.columns)
      array.columns.push_back(place_among(columns, name));
    for (std::size_t d = 0; d < array.described.shape.size(); ++d) {
      const std::string& index = array.described.dimensions[d];
      if (place_among(indices_, index) < indices_.size()) continue;
      indices_.push_back(index);
      std::vector<std::int64_t> values(array.described.shape[d]);
      std::iota(values.begin(), values.end(), 0);
      write_elements(group.add_inner_dimension(index, "subscript", H5T_NATIVE_INT64, values.size()), 0,
                     values.size(), values.data());
    }
  }
}

void ArrayWriter::add_datasets(Group& group, const std::vector<int>& outer, const std::string& coordinates) {
  std::erase_if(arrays_, [&](const Array& array) {
    return outer.size() + array.described.shape.size() > H5S_MAX_RANK;
  });
  for (Array& array : arrays_) {
    std::vector<int> dimensions = outer;
    for (const std::string& index : array.described.dimensions)
      dimensions.push_back(static_cast<int>(outer.size() + place_among(indices_, index)));
    array.dataset = group.add_dataset(array.described.name, "array", H5T_NATIVE_DOUBLE, dimensions);
    if (!coordinates.empty()) put_text(array.dataset, "coordinates", coordinates);
  }
}

void ArrayWriter::extend(hsize_t rows) {
  for (const Array& array : arrays_) {
    std::vector<hsize_t> shape{rows};
    shape.insert(shape.end(), array.described.shape.begin(), array.described.shape.end());
    checked(H5Dset_extent(array.dataset, shape.data()));
  }
}

void ArrayWriter::write(std::uint64_t first, std::size_t count,
                        const std::function<const double*(std::size_t)>& column, std::size_t stride) const {
  constexpr std::size_t piece = 1 << 15;  // numbers, so that the transposition stays in the cache
  std::vector<double> values;
  for (const Array& array : arrays_) {
    const std::size_t width = array.columns.size(), rows_of_piece = std::max<std::size_t>(piece / width, 1);
    for (std::size_t done = 0; done < count; done += rows_of_piece) {
      const std::size_t rows = std::min(rows_of_piece, count - done);
      values.resize(rows * width);
      for (std::size_t e = 0; e < width; ++e) {
        const double* source = column(array.columns[e]) + done * stride;
        for (std::size_t i = 0; i < rows; ++i) values[i * width + e] = source[i * stride];
      }
      write_elements(array.dataset, (first + done) * width, values.size(), values.data());
    }
  }
}

}  // namespace twinleap::hdf5
