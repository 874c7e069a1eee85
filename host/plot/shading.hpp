#pragma once

#include <optional>

#include "plot/categories.hpp"
#include "plot/data.hpp"
#include "plot/figure.hpp"

namespace twinleap::plot {

/// A colour for each status, which no value of a default colour map has.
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
  void choose_hidden_outcome(const std::vector<std::size_t>& rows);
  bool shows_status(std::size_t row) const;
  void fit_range(const std::vector<std::size_t>& rows);
  void set_statuses_apart();
  Rgb mapped(double position) const;

  const Data& data_;
  std::string column_;
  const Series* series_ = nullptr;
  bool by_status_, fills_area_;
  std::optional<Outcome> hidden_;  ///< `ok` or `stop`, if those members show no value.
  std::vector<Rgb> status_colours_;
  std::vector<std::size_t> status_counts_;  ///< Of the rows that show their status.
  Categories categories_;                   ///< When the values are so few that a legend lists them.
  Scale scale_;
  ColourMap map_;
  std::vector<Rgb> bar_;  ///< Empty when there is none.
};

}  // namespace twinleap::plot
