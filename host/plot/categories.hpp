#pragma once

#include <map>

#include "plot/data.hpp"
#include "plot/figure.hpp"

namespace twinleap::plot {

/// Values that each have a colour of their own, and a place in the legend.
class Categories {
 public:
  Categories() = default;
  /// Empty unless the column is an input with a few values, or holds whole numbers in these rows.
  Categories(Data& data, const std::string& column, const std::vector<std::size_t>& rows);

  bool empty() const { return colours_.empty(); }
  Rgb operator()(double value) const;
  const std::vector<LegendEntry>& legend() const { return legend_; }

 private:
  void list_inputs(Data& data, const std::string& column);
  void list_whole_numbers(Data& data, const std::string& column, const std::vector<std::size_t>& rows);

  std::map<double, Rgb> colours_;
  std::vector<LegendEntry> legend_;
};

}  // namespace twinleap::plot
