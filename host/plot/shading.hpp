#pragma once

#include <optional>

#include "plot/data.hpp"
#include "plot/figure.hpp"

namespace twinleap::plot {

/// A colour for each status, which no value of a colour map has.
std::vector<Rgb> status_colours(const Data& data, bool stops_are_categories);
/// "captured (974)".
std::string counted(const std::string& name, std::size_t count);

/// The colour of each row: by a column's value, or by the status where that value would mislead.
class Shading {
 public:
  /// With no column, every row that has not failed gets one colour. The range is that of `rows`.
  Shading(Data& data, std::string column, const std::vector<std::size_t>& rows, bool fills_area);

  Rgb operator()(std::size_t row) const;
  /// Adds the colour bar and the legend.
  void explain(Figure& figure) const;

 private:
  bool shows_status(std::size_t row) const;
  void fit_range(const std::vector<std::size_t>& rows);
  Rgb mapped(double position) const;

  const Data& data_;
  std::string column_;
  const Series* series_ = nullptr;
  bool by_status_, hides_ok_, fills_area_;
  std::vector<Rgb> status_colours_;
  std::vector<std::size_t> status_counts_;  ///< Of the rows that show their status.
  std::vector<double> categories_;          ///< When the values are so few that a legend lists them.
  Scale scale_;
  bool has_bar_ = false;
};

}  // namespace twinleap::plot
