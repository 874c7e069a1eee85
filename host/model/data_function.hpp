// A function of one argument that is given by its values at some knots.
#pragma once

#include <string>

#include "formula/graph.hpp"

namespace twinleap {

enum class Interpolation { linear, cubic, previous };

/// On each piece it is a polynomial in the place within that piece, from 0 to 1. The first and the last piece
/// go on beyond the table's ends. The members that are arrays hold their numbers in Graph::data.
struct DataFunction {
  /// The entries of `ends`. An argument that passes an end by rounding stays between the two loose ones.
  enum End { first, last, loose_first, loose_last };

  std::string name;
  Interpolation interpolation = Interpolation::linear;
  /// Functions with the same knots and interpolation share these four arrays, and so their switch.
  int edges = 0, origins = 0, inverse_widths = 0, ends = 0;
  std::vector<int> coefficients;  ///< An array for each power.
  int sizes = 0;                  ///< Of the knots, and of the values.
};

/// Appends the function's arrays. There are at least two knots, and they ascend. `twin` has the same knots
/// and interpolation, or is null. `epsilon` is that of the job's precision.
void tabulate(DataFunction& function, std::span<const double> x, std::span<const double> y,
              const DataFunction* twin, double epsilon, DataArrays& arrays);

Expr data_entry(Graph& graph, int array, Expr index);
/// The number of the piece in which the argument lies.
Expr data_piece(Graph& graph, const DataFunction& function, Expr argument);
/// The function's value, as a formula.
Expr call_data(Graph& graph, const DataFunction& function, Expr argument);
/// One of the functions that have these edges, or those that an Op::data_piece searches.
const DataFunction& function_with_edges(std::span<const DataFunction> functions, int edges);
const DataFunction& function_of_piece(const Graph& graph, std::span<const DataFunction> functions,
                                      const Node& piece);

}  // namespace twinleap
