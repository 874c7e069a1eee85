// What a job's indices are, and how the elements of an array are named.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace twinleap {

/// Of all a job's sums together, and of its formulas with each term and each element written out.
inline constexpr std::size_t max_sum_terms = 200'000, max_written_out_bytes = 16'000'000;

struct Index {
  std::string name;  ///< Empty for a subscript that the job only gives as numbers.
  std::size_t size = 0;
  bool operator==(const Index&) const = default;
};
using Shape = std::vector<Index>;

struct Binding {
  std::string index;
  std::size_t value = 0;
};
/// Of two for one index, the later one holds.
using Bindings = std::vector<Binding>;

/// Names such as q_0_2, taken together as q.
struct IndexedArray {
  std::string name;
  Shape shape;
  std::vector<std::string> element_names() const;  ///< With the last subscript fastest.
};

struct Indices {
  std::map<std::string, std::size_t, std::less<>> sizes;
  std::map<std::string, std::string>
      size_formulas;  ///< Of the sizes that are no plain numbers, for messages.
  std::map<std::string, Shape, std::less<>> arrays;  ///< Of variables, parameters and definitions.
  std::map<std::string, Shape, std::less<>> measures;
  std::size_t terms = 0, bytes = 0;  ///< Used so far.
};

/// q_0_2
std::string element_name(std::string_view array, std::span<const std::size_t> subscripts);
/// q[i,a]
std::string written_form(std::string_view array, const Shape& shape);
/// " (where i = 0, a = 2)", or nothing.
std::string where_clause(const Bindings& bindings);
const Binding* find_binding(const Bindings& bindings, std::string_view index);

/// A double, since it may be past any integer.
double element_count(const Shape& shape);
/// Steps to the next element, the last subscript fastest. False after the last element.
bool next_element(std::span<std::size_t> subscripts, const Shape& shape);
bool is_whole(double subscript);
std::size_t wrapped(double subscript, std::size_t size);

}  // namespace twinleap
