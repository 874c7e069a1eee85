// `data`.

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "job/data_files.hpp"
#include "job/reading.hpp"
#include "model/data_range.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

PlaceOfNumber place_in_list(const Field& list) {
  return
      [list](std::size_t i) { return i < list.json().items().size() ? list.item(i).place() : list.place(); };
}

std::vector<double> read_data_list(Reading& reading, const Field& list) {
  if (!list.json().array()) list.refuse_type("a list of numbers, or a column's name beside a \"file\"");
  const Json::Array& items = list.json().items();
  if (items.size() > limits::knots)
    list.refuse(fmt::format("more than the limit of {} points", limits::knots), "thin them out");
  std::vector<double> numbers;
  numbers.reserve(items.size());
  for (const Json& item : items) {
    const std::string* text = item.text();
    if (item.is_null() || (text != nullptr && text->empty()))
      list.item(numbers.size()).refuse("an empty cell", "fill it in, or leave this point out");
    const std::optional<double> plain = item.number() != nullptr ? std::optional(*item.number())
                                        : text != nullptr        ? parse_nonfinite(*text)
                                                                 : std::nullopt;
    numbers.push_back(plain ? *plain : reading.scope.number(list.item(numbers.size())));
  }
  return numbers;
}

/// A kernel holds the table in the job's precision.
void check_data_fits(const Model& model, const Field& field, std::span<const double> x,
                     std::span<const std::vector<double>> arrays) {
  const NumberType type = number_type(model.precision);
  for (std::size_t i = 1; i < x.size() && type.has_float_range; ++i) {
    if (x[i] - x[i - 1] >= 2 * type.epsilon * std::max(-x[i - 1], x[i])) continue;
    field["x"].item(i).refuse(
        fmt::format("the job's precision cannot tell the abscissae {} and {} apart", x[i - 1], x[i]),
        "use double, or subtract a common origin from the abscissae");
  }
  const bool in_pairs = model.precision == Precision::float_float;
  const double largest = in_pairs ? largest_pair : type.has_float_range ? FLT_MAX : DBL_MAX;
  const double least = in_pairs ? least_pair : type.has_float_range ? FLT_MIN / type.epsilon : 0;
  const std::vector<double>& sizes = arrays.back();
  bool fits =
      std::all_of(sizes.begin(), sizes.end(), [&](double size) { return size == 0 || size >= least; });
  for (const std::vector<double>& array : arrays) {
    const std::size_t infinite_ends =
        !array.empty() && array.front() == -HUGE_VAL && array.back() == HUGE_VAL ? 1 : 0;
    const auto inner = std::span(array).subspan(infinite_ends, array.size() - 2 * infinite_ends);
    fits = fits && std::all_of(inner.begin(), inner.end(), [&](double v) { return std::abs(v) <= largest; });
  }
  if (fits) return;
  field.refuse("its numbers are too large or too small for the job's precision",
               type.has_float_range ? "use double, or units in which they are nearer to 1"
                                    : "use units in which they are nearer to 1");
}

/// Returns the function, whose arrays it appends.
DataFunction read_data_function(Reading& reading, const Field& field, DataArrays& arrays,
                                std::vector<std::vector<double>>& earlier_knots) {
  const Model& model = reading.model;
  DataFunction function{field.key()};
  if (const Field choice = field["interpolation"]) {
    function.interpolation =
        static_cast<Interpolation>(choice.choice("interpolation", {"linear", "cubic", "previous"}));
  }
  const Field x_list = field.required("x", "list the abscissae, or name a \"file\"");
  const Field y_list = field.required("y", "list the value at each abscissa");
  std::vector<double> x = read_data_list(reading, x_list);
  const std::vector<double> y = read_data_list(reading, y_list);
  if (x.size() != y.size())
    y_list.refuse(fmt::format("{} values, but 'x' has {}", y.size(), x.size()), "give one for each abscissa");
  check_data_knots(x, place_in_list(x_list));
  check_data_values(y, place_in_list(y_list));

  const DataFunction* twin = nullptr;
  for (std::size_t f = 0; f < earlier_knots.size() && twin == nullptr; ++f) {
    if (model.data[f].interpolation == function.interpolation && earlier_knots[f] == x) twin = &model.data[f];
  }
  const std::size_t first_array = arrays.size();
  tabulate(function, x, y, twin, number_type(model.precision).epsilon, arrays);
  check_data_fits(model, field, x, std::span(arrays).subspan(first_array));
  earlier_knots.push_back(twin != nullptr ? std::vector<double>{} : std::move(x));
  return function;
}

}  // namespace

void declare_data(Reading& reading) {
  Model& model = reading.model;
  DataArrays arrays;
  std::vector<std::vector<double>> knots;
  for (const Field& field : reading.job["data"].entries()) {
    const DataFunction& function = model.data.emplace_back(read_data_function(reading, field, arrays, knots));
    const auto call = [&reading, function](Graph& graph, std::span<const Expr> arguments) {
      reading.data_calls[function.name].insert(data_piece(graph, function, arguments[0]));
      return call_data(graph, function, arguments[0]);
    };
    reading.scope.declare_function(field, {1, 1, call});
  }
  if (!arrays.empty()) model.graph.data = std::make_shared<const DataArrays>(std::move(arrays));
}

void confine_to_data(Reading& reading) {
  std::vector<Expr> calls;
  for (const Field& field : reading.job["data"].entries()) {
    const std::set<Expr>& own = reading.data_calls[field.key()];
    calls.insert(calls.end(), own.begin(), own.end());
    if (own.empty()) reading.warn(field, fmt::format("nothing uses it; call it, as in {}(t)", field.key()));
  }
  if (calls.empty()) return;
  const int status = reading.status_named(
      "outside_data",
      "a function of 'data' was needed beyond its first or last point; extend it, end the run earlier, or "
      "guard the call with if(..) or clamp(..)");
  keep_within_data(reading.model, calls, status);
}

}  // namespace twinleap
