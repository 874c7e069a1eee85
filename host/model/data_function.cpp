#include "model/data_function.hpp"

#include <algorithm>
#include <cmath>

namespace twinleap {
namespace {

/// The natural spline's slope at each knot. The tridiagonal system is diagonally dominant, so it needs no
/// pivots. Unlike second derivatives, slopes stay in range in any units.
std::vector<double> natural_slopes(std::span<const double> x, std::span<const double> y) {
  const std::size_t last = x.size() - 1;
  const auto secant = [&](std::size_t i) { return (y[i + 1] - y[i]) / (x[i + 1] - x[i]); };
  std::vector<double> slopes(x.size()), upper(x.size());
  upper[0] = 0.5;
  slopes[0] = 1.5 * secant(0);
  for (std::size_t i = 1; i < last; ++i) {
    const double both = x[i + 1] - x[i - 1], left = (x[i + 1] - x[i]) / both,
                 right = (x[i] - x[i - 1]) / both;
    const double pivot = 2 - left * upper[i - 1];
    upper[i] = right / pivot;
    slopes[i] = (3 * (left * secant(i - 1) + right * secant(i)) - left * slopes[i - 1]) / pivot;
  }
  slopes[last] = (3 * secant(last - 1) - slopes[last - 1]) / (2 - upper[last - 1]);
  for (std::size_t i = last; i-- > 0;) slopes[i] -= upper[i] * slopes[i + 1];
  return slopes;
}

/// By power, then by piece.
DataArrays polynomials_of(Interpolation interpolation, std::span<const double> x, std::span<const double> y) {
  if (interpolation == Interpolation::previous) return {{y.begin(), y.end()}};
  const bool is_cubic = interpolation == Interpolation::cubic;
  const std::vector<double> slopes = is_cubic ? natural_slopes(x, y) : std::vector<double>{};
  DataArrays powers(is_cubic ? 4 : 2, std::vector<double>(x.size() - 1));
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    const double width = x[i + 1] - x[i], rise = y[i + 1] - y[i];
    powers[0][i] = y[i];
    powers[1][i] = is_cubic ? slopes[i] * width : rise;
    if (!is_cubic) continue;
    const double at_start = powers[1][i] - rise, at_end = slopes[i + 1] * width - rise;
    powers[2][i] = -2 * at_start - at_end;
    powers[3][i] = at_start + at_end;
  }
  return powers;
}

int add_array(DataArrays& arrays, std::vector<double> array) {
  arrays.push_back(std::move(array));
  return static_cast<int>(arrays.size() - 1);
}

void tabulate_knots(DataFunction& function, std::span<const double> x, double epsilon, DataArrays& arrays) {
  // The last value of `previous` holds on the last knot, and so needs a piece of its own.
  const bool is_flat = function.interpolation == Interpolation::previous;
  std::vector<double> edges(x.begin(), x.end() - (is_flat ? 0 : 1)), inverse_widths;
  function.origins = add_array(arrays, is_flat ? std::vector<double>{} : edges);
  edges.front() = -HUGE_VAL;
  edges.push_back(HUGE_VAL);
  function.edges = add_array(arrays, std::move(edges));
  for (std::size_t i = 1; i < x.size(); ++i) inverse_widths.push_back(1 / (x[i] - x[i - 1]));
  if (is_flat) inverse_widths.push_back(inverse_widths.back());
  function.inverse_widths = add_array(arrays, std::move(inverse_widths));

  const auto slack = [&](double end, double neighbour) {
    return std::max(0x1p-38, 16 * epsilon) * std::max(std::abs(end), std::abs(neighbour - end));
  };
  function.ends = add_array(arrays, {x.front(), x.back(), x.front() - slack(x.front(), x[1]),
                                     x.back() + slack(x.back(), x[x.size() - 2])});
}

}  // namespace

void tabulate(DataFunction& function, std::span<const double> x, std::span<const double> y,
              const DataFunction* twin, double epsilon, DataArrays& arrays) {
  if (twin != nullptr) {
    function.edges = twin->edges;
    function.origins = twin->origins;
    function.inverse_widths = twin->inverse_widths;
    function.ends = twin->ends;
  } else {
    tabulate_knots(function, x, epsilon, arrays);
  }
  for (std::vector<double>& power : polynomials_of(function.interpolation, x, y))
    function.coefficients.push_back(add_array(arrays, std::move(power)));
  const auto [least, greatest] = std::minmax_element(y.begin(), y.end());
  function.sizes = add_array(arrays, {std::max(-x.front(), x.back()), std::max(-*least, *greatest)});
}

Expr data_entry(Graph& graph, int array, Expr index) {
  return graph.apply(Op::data_entry, index, graph.constant(array));
}

Expr data_piece(Graph& graph, const DataFunction& function, Expr argument) {
  return graph.apply(Op::data_piece, argument, graph.constant(function.edges));
}

Expr call_data(Graph& graph, const DataFunction& function, Expr argument) {
  const Expr piece = data_piece(graph, function, argument);
  Expr value = data_entry(graph, function.coefficients.back(), piece);
  if (function.coefficients.size() == 1) return value;
  const Expr offset = graph.apply(Op::offset_from, argument, data_entry(graph, function.origins, piece));
  const Expr place = graph.multiply(offset, data_entry(graph, function.inverse_widths, piece));
  for (std::size_t power = function.coefficients.size() - 1; power-- > 0;) {
    const Expr higher = graph.multiply(place, value);
    value = graph.add(data_entry(graph, function.coefficients[power], piece), higher);
  }
  return value;
}

const DataFunction& function_with_edges(std::span<const DataFunction> functions, int edges) {
  return *std::find_if(functions.begin(), functions.end(),
                       [&](const DataFunction& function) { return function.edges == edges; });
}

const DataFunction& function_of_piece(const Graph& graph, std::span<const DataFunction> functions,
                                      const Node& piece) {
  return function_with_edges(functions, static_cast<int>(graph[piece.args[1]].value));
}

}  // namespace twinleap
